//! The values in a rule's heads by which a partner might be sought.

use syn::visit::Visit;
use syn::{Expr, ExprField, Member};

use super::conjuncts::{equality, variable};
use crate::checked::{Code, Origin, Rule};
use crate::outline::VariableId;

/// A variable of the heads, or a field of one: `Order.customer.id`.
#[derive(Clone, PartialEq)]
pub struct Place {
    pub variable: VariableId,
    pub fields: Vec<Member>,
}

impl Place {
    /// The place that a part of some code consists of.
    pub fn read(rule: &Rule, part: &Expr, code: &Code) -> Option<Self> {
        if let Expr::Field(field) = part {
            let mut place = Self::read(rule, &field.base, code)?;
            place.fields.push(field.member.clone());
            return Some(place);
        }
        let id = variable(rule, part, code).filter(|&id| rule.variables[id].origin == Origin::Head)?;
        Some(Self { variable: id, fields: Vec::new() })
    }
}

/// Each variable, and then each field that an equality in the guard names. A
/// [`PlaceId`](crate::outline::PlaceId) is a position in this list.
pub fn places(rule: &Rule) -> Vec<Place> {
    let variables = (0..rule.variables.len()).map(|variable| Place { variable, fields: Vec::new() });
    let mut places: Vec<Place> = variables.collect();
    for side in rule.guard.iter().filter_map(equality).flatten() {
        FieldFinder { rule, code: side.code, places: &mut places }.visit_expr(side.expr);
    }
    places
}

struct FieldFinder<'a> {
    rule: &'a Rule,
    code: &'a Code,
    places: &'a mut Vec<Place>,
}

impl Visit<'_> for FieldFinder<'_> {
    fn visit_expr_field(&mut self, field: &ExprField) {
        let place = Place::read(self.rule, &Expr::Field(field.clone()), self.code);
        if let Some(place) = place.filter(|place| !self.places.contains(place)) {
            self.places.push(place);
        }
    }
}
