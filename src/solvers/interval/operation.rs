use super::Bounds;

/// How the three variables of an `arithmetic` constraint relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// x + y = z.
    Add,
    /// x × y = z.
    Multiply,
    /// x ÷ y = z.
    Divide,
    /// x² = z, and y is x.
    Square,
    /// x ≤ y, and z is y.
    LessOrEqual,
}

impl Operation {
    /// The parts of three intervals that can hold a solution.
    pub(super) fn narrow(self, [x, y, z]: [Bounds; 3]) -> Option<[Bounds; 3]> {
        match self {
            Self::Add => {
                let z = z.intersection(x.plus(y))?;
                let x = x.intersection(z.plus(y.negated()))?;
                Some([x, y.intersection(z.plus(x.negated()))?, z])
            }
            Self::Multiply => {
                let z = z.intersection(x.times(y))?;
                let x = x.as_factor(y, z)?;
                Some([x, y.as_factor(x, z)?, z])
            }
            Self::Divide => Self::Multiply
                .narrow([z, y, x])
                .map(|[z, y, x]| [x, y, z])
                .filter(|[_, y, _]| *y != Bounds::point(0.0)),
            Self::Square => {
                let z = z.intersection(x.squared())?;
                x.as_root(z).map(|x| [x, x, z])
            }
            Self::LessOrEqual => {
                let y = y.intersection(Bounds::new(x.low(), f64::INFINITY)?)?;
                Some([x.intersection(Bounds::new(f64::NEG_INFINITY, y.high())?)?, y, y])
            }
        }
    }
}
