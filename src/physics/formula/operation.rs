//! The operations of a formula, each on many lanes at once.

use crate::physics::scalar::Scalar;

/// Beyond this, tanh is ±1 to machine precision, and further out num-dual's overflows to NaN.
const TANH_SATURATION: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Constant(f64),
    Abs,
    Sqrt,
    Exp,
    Tanh,
    Sign,
    Log,
    Sin,
    Cos,
    /// The operand times the first number, plus the second.
    Affine(f64, f64),
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Less,
    Equal,
    /// The second operand where the first is not 0, and elsewhere the third.
    Select,
}

/// The derivative of a root is infinite at 0, and dual numbers would turn that into NaN even in
/// directions along which the base does not change. So it is taken to be 0.
#[inline(always)]
fn root<S: Scalar>(x: S) -> S {
    let root = x.sqrt();
    if x.re() == 0.0 { S::from(0.0) } else { root }
}

/// Likewise. A negative base may have a whole exponent.
#[inline(never)]
fn power<S: Scalar>(base: S, exponent: S) -> S {
    match base.re() {
        0.0 => S::from(0.0_f64.powf(exponent.re())),
        ..0.0 => base.powf(exponent.re()),
        _ => base.powd(exponent),
    }
}

#[inline(always)]
fn tanh<S: Scalar>(x: S) -> S {
    if x.re().abs() > TANH_SATURATION { S::from(x.re().signum()) } else { x.tanh() }
}

impl Operation {
    /// Sets `out` from as many of the operands as it takes.
    #[inline(always)]
    pub(super) fn apply<S: Scalar, const W: usize>(
        self,
        [a, b, c]: [&[S; W]; 3],
        out: &mut [S; W],
    ) {
        macro_rules! each {
            (|$lane:ident| $value:expr) => {
                for $lane in 0..W {
                    out[$lane] = $value;
                }
            };
        }
        let truth = |holds: bool| S::from(f64::from(holds));
        match self {
            Self::Constant(value) => out.fill(S::from(value)),
            Self::Abs => each!(|i| a[i].abs()),
            Self::Sqrt => each!(|i| root(a[i])),
            Self::Exp => each!(|i| a[i].exp()),
            Self::Tanh => each!(|i| tanh(a[i])),
            Self::Sign => each!(|i| truth(a[i].re() > 0.0) - truth(a[i].re() < 0.0)),
            Self::Log => each!(|i| a[i].ln()),
            Self::Sin => each!(|i| a[i].sin()),
            Self::Cos => each!(|i| a[i].cos()),
            Self::Affine(factor, shift) => each!(|i| a[i] * factor + shift),
            Self::Add => each!(|i| a[i] + b[i]),
            Self::Subtract => each!(|i| a[i] - b[i]),
            Self::Multiply => each!(|i| a[i] * b[i]),
            Self::Divide => each!(|i| a[i] / b[i]),
            Self::Power => each!(|i| power(a[i], b[i])),
            Self::Min => each!(|i| a[i].min(b[i])),
            Self::Max => each!(|i| a[i].max(b[i])),
            Self::Less => each!(|i| truth(a[i].re() < b[i].re())),
            Self::Equal => each!(|i| truth(a[i].re() == b[i].re())),
            Self::Select => each!(|i| {
                let (yes, no) = (b[i], c[i]);
                if a[i].re() == 0.0 { no } else { yes }
            }),
        }
    }
}
