//! Matches the outline of a saved handler with today's handler, by names.

use super::cause::damaged;
use super::format::{self, Outline};
use super::probe::Prober;
use super::saved::{ConstraintInfo, RuleInfo, Saved};
use super::shapes::Shapes;
use super::variables::VariableType;
use crate::terms::short_type_name;

pub struct Upgrade {
    /// For each saved constraint. It is `None` only for one with no rows.
    pub constraints: Vec<Option<Target>>,
    /// For each saved context, its position today.
    pub contexts: Vec<usize>,
    /// Each of today's rules, with what the saved handler knew of it.
    pub rules: Vec<(RuleInfo, Option<KnownRule>)>,
    /// For each name, today's type of that name and shape.
    pub name_types: Vec<Option<&'static dyn VariableType>>,
}

/// Where the rows of a saved constraint go.
#[derive(Clone, Copy)]
pub struct Target {
    pub store: u32,
    /// The host has never been told of its rows.
    pub is_newly_watched: bool,
}

pub struct KnownRule {
    /// Its place in the outline.
    pub place: usize,
    /// For each of today's heads, its place among the saved ones.
    pub heads: Vec<usize>,
}

impl Upgrade {
    /// A format that `describes_itself` leaves it to serde whether an old context reads as today's.
    pub fn new<S: Saved>(outline: &Outline, describes_itself: bool) -> Result<Self, String> {
        let mut prober = Prober::default();
        let constraints = S::constraints();
        let contexts = S::contexts();
        let argument_shapes: Vec<_> = constraints.iter().map(|it| (it.shapes)(&mut prober)).collect();
        let context_shapes: Vec<_> = contexts.iter().map(|it| (it.shape)(&mut prober)).collect();
        let types = prober.known_types();
        let type_shapes: Vec<_> = types.iter().map(|ty| ty.shape(&mut prober)).collect();
        let shapes = Shapes { saved: &outline.shapes, today: &prober.shapes };

        let constraint_places = match_names(
            outline.constraints.iter().map(|it| (&*it.name, &*it.handler)),
            constraints.iter().map(|it| (it.name, it.handler)),
        );
        let mut targets = Vec::new();
        for (saved, &place) in outline.constraints.iter().zip(&constraint_places) {
            let today = place.map(|place| (&constraints[place], &argument_shapes[place][..]));
            targets.push((saved.rows > 0).then(|| target(saved, today, &shapes)).transpose()?);
        }

        let context_places = match_names(
            outline.contexts.iter().map(|it| (&*it.name, &*it.handler)),
            contexts.iter().map(|it| (it.name, it.handler)),
        );
        let mut positions = Vec::new();
        for (format::Context { name, shape, .. }, place) in outline.contexts.iter().zip(context_places) {
            let place = place.ok_or_else(|| format!("the context `{name}` is gone"))?;
            if !describes_itself {
                let comparison = shapes.compare(*shape, context_shapes[place]);
                comparison.map_err(|change| format!("the context `{name}` has changed: {change}"))?;
            }
            positions.push(place);
        }

        let short_names: Vec<_> = types.iter().map(|ty| short_type_name(ty.name())).collect();
        let type_of = |name: &format::Name| {
            let fits = |&place: &usize| {
                name.shape.is_some_and(|shape| shapes.compare(shape, type_shapes[place]).is_ok())
            };
            (0..types.len())
                .filter(|&place| short_names[place] == name.of_type)
                .find(fits)
                .map(|place| types[place])
        };

        let stores: Vec<_> =
            constraint_places.iter().map(|place| place.map(|place| constraints[place].store)).collect();
        Ok(Self {
            constraints: targets,
            contexts: positions,
            rules: match_rules::<S>(&outline.rules, &stores)?,
            name_types: outline.names.iter().map(type_of).collect(),
        })
    }
}

/// For a constraint that has rows.
fn target(
    saved: &format::Constraint,
    today: Option<(&ConstraintInfo, &[format::ShapeId])>,
    shapes: &Shapes<'_>,
) -> Result<Target, String> {
    let format::Constraint { name, arguments, rows, .. } = saved;
    let (constraint, todays_arguments) = today.ok_or_else(|| {
        format!("the constraint `{name}` is gone or transient, and the data has {rows} of it")
    })?;
    if constraint.is_derived && !saved.derived {
        return Err(format!("the constraint `{name}` was posted, and is now `#[derived]`"));
    }
    if arguments.len() != todays_arguments.len() {
        let (before, now) = (arguments.len(), todays_arguments.len());
        return Err(format!("the arguments of `{name}` have changed: it had {before}, and now has {now}"));
    }
    for (position, (&before, &now)) in (1..).zip(arguments.iter().zip(todays_arguments)) {
        let comparison = shapes.compare(before, now);
        comparison.map_err(|change| format!("argument {position} of `{name}` has changed: {change}"))?;
    }
    Ok(Target { store: constraint.store, is_newly_watched: constraint.is_watched && !saved.watched })
}

/// `stores` has today's store of each saved constraint.
fn match_rules<S: Saved>(
    saved: &[format::Rule],
    stores: &[Option<u32>],
) -> Result<Vec<(RuleInfo, Option<KnownRule>)>, String> {
    let mut rules: Vec<_> = S::rules().into_iter().map(|rule| (rule, None)).collect();
    let names: Vec<_> = rules.iter().map(|(rule, _)| (rule.name::<S>(), rule.handler)).collect();
    let places = match_names(
        saved.iter().map(|it| (&*it.name, &*it.handler)),
        names.iter().map(|(name, handler)| (name.as_str(), *handler)),
    );

    for (place, today) in places.into_iter().enumerate() {
        let Some(today) = today else { continue };
        let heads = saved[place].heads.iter().map(|&head| stores.get(head as usize).copied());
        let heads: Vec<_> =
            heads.collect::<Option<_>>().ok_or_else(|| damaged("a rule has an unknown head"))?;
        let (rule, known) = &mut rules[today];
        *known = match_heads(heads, S::HEADS[rule.number]).map(|heads| KnownRule { place, heads });
    }
    Ok(rules)
}

/// `None` unless the rule has the heads that it had, in any order. With others it is a new rule.
fn match_heads(mut saved: Vec<Option<u32>>, today: &[u32]) -> Option<Vec<usize>> {
    if saved.len() != today.len() {
        return None;
    }
    let take = |&store: &u32| {
        let place = saved.iter().position(|&head| head == Some(store))?;
        saved[place] = None;
        Some(place)
    };
    today.iter().map(take).collect()
}

/// For each saved name, the place of today's that it means. The handlers only tell equal names apart, so a
/// handler can be renamed, and a constraint can move to a base.
fn match_names<'a>(
    saved: impl Iterator<Item = (&'a str, &'a str)>,
    today: impl Iterator<Item = (&'a str, &'a str)>,
) -> Vec<Option<usize>> {
    let saved: Vec<_> = saved.collect();
    let mut unmatched: Vec<_> = today.map(Some).collect();
    let mut places = vec![None; saved.len()];
    for needs_handler in [true, false] {
        for (&(name, handler), place) in saved.iter().zip(&mut places).filter(|(_, place)| place.is_none()) {
            let is_meant = |(other, its_handler)| other == name && (its_handler == handler || !needs_handler);
            *place = unmatched.iter().position(|candidate| candidate.is_some_and(is_meant));
            if let Some(place) = *place {
                unmatched[place] = None;
            }
        }
    }
    places
}
