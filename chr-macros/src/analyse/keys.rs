//! What is known of a partner before it is found, and so can be a key for it.

use quote::quote;
use syn::{Lit, Pat};

use super::conjuncts::{Side, argument_of, equality, is_in_element_of_field, variable};
use super::equations::solve;
use super::places::Place;
use super::progress::Progress;
use crate::checked::Goal;
use crate::diagnostics::text;
use crate::outline::{
    Column, Comparison, HeadSet, KeyFunction, KeyValue, PlaceId, Projection, Site, Spelling, TypeName,
    VariableId,
};
use crate::syntax::patterns::path_to;

/// A column of a partner whose value is known, or a value inside one.
pub(super) struct Known {
    pub column: usize,
    pub comparison: Comparison,
    pub source: Source,
    /// The argument of a matched head that has this value, if one has.
    pub argument: Option<Site>,
    /// It is the same for every match, so it may well leave many candidates.
    pub is_constant: bool,
}

pub(super) enum Source {
    Twin(Site),
    Function(KeyFunction),
}

impl Known {
    pub fn is_whole(&self) -> bool {
        !matches!(&self.source, Source::Function(function) if function.projection.is_some())
    }

    /// Whether the rule says outright what the whole column is.
    pub fn is_stated(&self) -> bool {
        let is_solved =
            matches!(self.source, Source::Function(KeyFunction { value: KeyValue::Solution { .. }, .. }));
        self.is_whole() && !is_solved
    }
}

/// A value in a partner that may be known.
struct Target {
    site: Site,
    place: PlaceId,
    /// `None` for the whole argument.
    projection: Option<Projection>,
}

impl<'a> Progress<'a> {
    fn column(&self, site: Site) -> &'a Column {
        &self.program.constraints[self.rule.heads[site.head].constraint].columns[site.column]
    }

    /// What is known of a head by now.
    pub fn key(&self, head: usize) -> Vec<Known> {
        let mut key = Vec::new();
        for column in 0..self.rule.heads[head].patterns.len() {
            let site = Site::whole(head, column);
            let whole =
                self.rule.variable_at(head, column).map(|place| Target { site, place, projection: None });
            match whole.and_then(|target| self.known(&target)).or_else(|| self.by_constant(site)) {
                Some(known) => key.push(known),
                None => key.extend(self.inner_targets(site).iter().filter_map(|target| self.known(target))),
            }
        }
        // A string may turn out to be no key for the user's own type, and so may a constant for a field.
        // They must not spoil the others.
        if key.iter().any(|known| !known.is_constant) {
            key.retain(|known| !self.is_doubtful_string(Site::whole(head, known.column)));
            key.retain(|known| known.is_whole() || !known.is_constant);
        }
        key
    }

    /// The variables inside an argument's pattern, and the fields that the guard compares.
    fn inner_targets(&self, site: Site) -> Vec<Target> {
        let pattern = &self.rule.heads[site.head].patterns[site.column];
        let mut targets = Vec::new();
        for (place, Place { variable, fields }) in self.places.iter().enumerate() {
            if self.matched_site(*variable).is_some() && !fields.is_empty() {
                continue;
            }
            let variable = &self.rule.variables[*variable];
            let is_here = |other: &&Site| (other.head, other.column) == (site.head, site.column);
            let Some(bound_at) = variable.sites.iter().find(is_here) else { continue };
            if !fields.is_empty() && !variable.is_read_at(*bound_at) {
                continue;
            }
            let fields: String = fields.iter().map(|field| format!(".{}", text(field))).collect();
            let text = match path_to(pattern, &variable.name, &Pat::Verbatim(quote!(*))) {
                None => continue,
                Some(_) if bound_at.is_whole && fields.is_empty() => continue,
                Some(_) if bound_at.is_whole => fields,
                Some(path) => format!(" as {}{fields}", text(path)),
            };
            targets.push(Target { site, place, projection: Some(Projection { place, text }) });
        }
        targets
    }

    fn known(&self, target: &Target) -> Option<Known> {
        self.by_name(target).or_else(|| self.by_guard(target)).or_else(|| self.by_solving(target))
    }

    /// A function that needs no conjunct of the guard.
    fn function(&self, heads: HeadSet, target: &Target, value: KeyValue) -> KeyFunction {
        let projection = target.projection.clone();
        KeyFunction { heads, conjuncts: Vec::new(), target: target.site, projection, value }
    }

    /// The target is a variable that a matched head binds too.
    fn by_name(&self, target: &Target) -> Option<Known> {
        let place = &self.places[target.place];
        place.fields.is_empty().then(|| self.by_variable(place.variable, target))?
    }

    /// The target has the value of this variable, if a matched head binds that.
    fn by_variable(&self, id: VariableId, target: &Target) -> Option<Known> {
        let site = self.matched_site(id)?;
        let is_whole = target.projection.is_none();
        let source = if is_whole && self.is_twin(id, target.site) {
            Source::Twin(site)
        } else {
            Source::Function(self.function(HeadSet::of(site.head), target, KeyValue::Variable(id)))
        };
        Some(Known {
            column: target.site.column,
            comparison: Comparison::Equal,
            source,
            argument: (is_whole && site.is_whole).then_some(site),
            is_constant: false,
        })
    }

    /// Whether a variable is a whole argument of a matched head, and has the type of this column.
    fn is_twin(&self, id: VariableId, column: Site) -> bool {
        self.matched_site(id).is_some_and(|site| site.is_whole && self.have_one_type(site, column))
    }

    /// The same words in the same handler are the same type.
    fn have_one_type(&self, a: Site, b: Site) -> bool {
        let part = |site: Site| self.program.constraints[self.rule.heads[site.head].constraint].part;
        let ty = &self.column(a).ty;
        ty.text == self.column(b).ty.text && (part(a) == part(b) || ty.spelling == Spelling::Primitive)
    }

    /// The guard has an equality, one side of which is the target or its value.
    fn by_guard(&self, target: &Target) -> Option<Known> {
        for (conjunct, goal) in self.guard.iter().enumerate() {
            let Some([left, right]) = equality(goal) else { continue };
            for (this, other, is_right) in [(left, right, true), (right, left, false)] {
                let inside_value = argument_of("value", this.expr);
                let place = Place::read(self.rule, inside_value.unwrap_or(this.expr), this.code);
                if place.as_ref() != Some(&self.places[target.place]) {
                    continue;
                }
                if target.projection.is_some() && is_in_element_of_field(other.expr) {
                    continue;
                }
                let uses = self.variables_in(other);
                if other.code.is_volatile() || !self.can_run(conjunct, other, &self.decided) {
                    continue;
                }
                let value = KeyValue::Side { conjunct, is_right, through_value: inside_value.is_some() };
                let known = self.by_twin(goal, other, target).filter(|_| inside_value.is_none());
                return known.or_else(|| Some(self.by_side(conjunct, value, target, uses.is_empty())));
            }
        }
        None
    }

    /// How the target's type is written. Only that of a whole argument is.
    fn type_of(&self, target: &Target) -> Option<&'a TypeName> {
        target.projection.is_none().then(|| &self.column(target.site).ty)
    }

    /// The other side is a whole argument of the column's type, and needs no function.
    fn by_twin(&self, equality: &Goal, other: Side<'_>, target: &Target) -> Option<Known> {
        let known = self.by_variable(variable(self.rule, other.expr, other.code)?, target)?;
        let is_equal =
            matches!(equality, Goal::Equate(..)) || self.type_of(target)?.spelling == Spelling::Primitive;
        (is_equal && matches!(known.source, Source::Twin(_))).then_some(known)
    }

    fn by_side(&self, conjunct: usize, value: KeyValue, target: &Target, is_constant: bool) -> Known {
        // For a primitive the two are one, and so can share an index.
        let primitive = match value {
            KeyValue::Side { through_value: true, .. } => Spelling::VarOfPrimitive,
            _ => Spelling::Primitive,
        };
        let is_primitive = self.type_of(target).is_some_and(|ty| ty.spelling == primitive);
        let is_operator = matches!(self.guard[conjunct], Goal::Test(_));
        let comparison = if is_operator && !is_primitive { Comparison::Operator } else { Comparison::Equal };
        let conjuncts = self.decided_before(conjunct);
        let source =
            Source::Function(KeyFunction { conjuncts, ..self.function(self.matched, target, value) });
        Known { column: target.site.column, comparison, source, argument: None, is_constant }
    }

    /// The guard has an equation over integers that can be solved for the target.
    fn by_solving(&self, target: &Target) -> Option<Known> {
        let comparison = match self.type_of(target) {
            Some(ty) if ty.spelling == Spelling::Primitive && ty.text.starts_with(['i', 'u']) => {
                Comparison::Equal
            }
            Some(ty) if ty.spelling != Spelling::Other || ty.standard.is_some() => return None,
            // A field or an alias may be an integer.
            _ => Comparison::Arithmetic,
        };
        for (conjunct, goal) in self.guard.iter().enumerate() {
            let Some(solution) = solve(self.rule, goal, &self.places[target.place]) else { continue };
            let uses = solution.places();
            if !uses.iter().all(|place| self.has_value(place.variable)) {
                continue;
            }
            let value = KeyValue::Solution { conjunct, unknown: target.place };
            return Some(Known {
                column: target.site.column,
                comparison,
                source: Source::Function(self.function(self.matched, target, value)),
                argument: None,
                is_constant: uses.is_empty(),
            });
        }
        None
    }

    /// The column's pattern is a literal or a named constant.
    fn by_constant(&self, target: Site) -> Option<Known> {
        match &self.rule.heads[target.head].patterns[target.column] {
            Pat::Lit(literal) if !matches!(literal.lit, Lit::ByteStr(_) | Lit::CStr(_)) => {}
            Pat::Path(_) => {}
            _ => return None,
        }
        let comparison = match self.column(target).ty.spelling {
            Spelling::Primitive | Spelling::VarOfPrimitive => Comparison::Equal,
            Spelling::Var | Spelling::Other => Comparison::Constant,
        };
        let function = KeyFunction {
            heads: HeadSet::default(),
            conjuncts: Vec::new(),
            target,
            projection: None,
            value: KeyValue::Constant,
        };
        Some(Known {
            column: target.column,
            comparison,
            source: Source::Function(function),
            argument: None,
            is_constant: true,
        })
    }

    fn is_doubtful_string(&self, site: Site) -> bool {
        let pattern = &self.rule.heads[site.head].patterns[site.column];
        matches!(pattern, Pat::Lit(literal) if matches!(literal.lit, Lit::Str(_)))
            && self.column(site).ty.standard.is_none()
    }
}
