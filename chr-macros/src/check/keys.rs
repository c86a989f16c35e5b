//! The keys and the order that a constraint declares.

use syn::ext::IdentExt;

use crate::ast::Column;
use crate::checked::Declaration;
use crate::diagnostics::Diagnostics;
use crate::outline::{Key, Order, Program};

pub(super) fn keep_one_order(columns: &mut [Column], diagnostics: &mut Diagnostics) {
    for column in columns.iter_mut().filter(|column| column.order.is_some()).skip(1) {
        let message = "a constraint has one `#[ordered]` argument; to order by two values, make them a tuple";
        column.order.take().iter().for_each(|order| diagnostics.error_at(order.span, message));
    }
}

pub(super) fn order(columns: &[Column]) -> Option<Order> {
    let order = |(column, written): (usize, &Column)| {
        Some(Order { column, is_descending: written.order?.is_descending })
    };
    columns.iter().enumerate().find_map(order)
}

pub(super) fn declared(columns: &[Column]) -> Vec<Key> {
    // Without `#[key]`, an ordered constraint is looked up by no argument at all.
    let mut keys = Vec::from_iter(order(columns).map(|_| Key { name: None, columns: Vec::new() }));
    for (position, column) in columns.iter().enumerate() {
        for name in &column.keys {
            let name = name.as_ref().map(|name| name.unraw().to_string());
            match keys.iter_mut().find(|key| key.name == name) {
                Some(key) if key.columns.contains(&position) => {}
                Some(key) => key.columns.push(position),
                None => keys.push(Key { name, columns: vec![position] }),
            }
        }
    }
    keys
}

/// Reports, and drops, a key whose look-up has the name of another.
pub(super) fn check_names(
    declarations: &[Declaration],
    program: &mut Program,
    diagnostics: &mut Diagnostics,
) {
    let inherited =
        program.constraints.iter().filter(|it| !program.is_own(it.part) && program.is_visible(it));
    let mut taken: Vec<String> =
        inherited.flat_map(|it| it.keys.iter().map(|key| it.lookup_name(key))).collect();
    for declaration in declarations {
        let constraint = &mut program.constraints[declaration.id];
        for key in std::mem::take(&mut constraint.keys) {
            let name = constraint.lookup_name(&key);
            if taken.contains(&name) {
                let message =
                    format!("`{name}` is already the name of a look-up; rename the key or the constraint");
                diagnostics.error(&declaration.name, message);
            } else {
                taken.push(name);
                constraint.keys.push(key);
            }
        }
    }
}
