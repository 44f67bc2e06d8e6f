//! The instructions of a compiled formula, what they do, and how they are put together.

use crate::physics::scalar::Scalar;

/// The longest formula, in characters.
pub(super) const MAX_LENGTH: usize = 2000;

/// The operand that needs more stack is evaluated first, so one more slot takes twice the
/// operands, and every operand takes two characters with its operator.
pub(super) const STACK_SIZE: usize = MAX_LENGTH.ilog2() as usize;

/// Beyond this, tanh is ±1 to machine precision, and further out num-dual's overflows to NaN.
const TANH_SATURATION: f64 = 20.0;

/// What `Provided` leaves where its test fails, for `Otherwise` to replace.
const UNSET: f64 = f64::MIN;

/// One step. Each acts on the current value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Instruction {
    LoadConstant(f64),
    LoadVariable(usize),
    Push,
    Unary(Unary),
    Binary(Binary, Operand),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operand {
    Constant(f64),
    Variable(usize),
    Popped,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unary {
    Abs,
    Sqrt,
    Exp,
    Tanh,
    Sign,
    Log,
    Sin,
    Cos,
    Square,
    Shift(f64),
    Scale(f64),
    WholePower(i32),
    RealPower(f64),
}

/// The `Reverse` forms take the current value as their right operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Binary {
    Add,
    Subtract,
    ReverseSubtract,
    Multiply,
    Divide,
    ReverseDivide,
    Power,
    ReversePower,
    Min,
    Max,
    Less,
    Greater,
    /// `if(test, a, b)` is `Otherwise(Provided(a, test), b)`.
    Provided,
    ReverseProvided,
    Otherwise,
    ReverseOtherwise,
    Equal,
}

/// `result`, except where `base` vanishes: the derivative of a root is infinite there, and dual
/// numbers would turn that into NaN even in directions along which the base does not change.
#[inline(always)]
fn flat_at_zero<S: Scalar>(base: S, result: S) -> S {
    if base.re() == 0.0 { S::from(result.re()) } else { result }
}

#[inline(always)]
fn power<S: Scalar>(base: S, exponent: S) -> S {
    if base.re() == 0.0 { S::from(0.0_f64.powf(exponent.re())) } else { base.powd(exponent) }
}

#[inline(always)]
fn tanh<S: Scalar>(x: S) -> S {
    if x.re().abs() > TANH_SATURATION { S::from(x.re().signum()) } else { x.tanh() }
}

#[inline(always)]
fn provided<S: Scalar>(value: S, test: S) -> S {
    if test.re() == 0.0 { S::from(UNSET) } else { value }
}

#[inline(always)]
fn otherwise<S: Scalar>(value: S, other: S) -> S {
    if value.re() == UNSET { other } else { value }
}

#[inline(always)]
fn map<S: Scalar, const W: usize>(values: &mut [S; W], function: impl Fn(S) -> S) {
    for value in values {
        *value = function(*value);
    }
}

#[inline(always)]
fn zip<S: Scalar, const W: usize>(
    values: &mut [S; W],
    others: &[S; W],
    function: impl Fn(S, S) -> S,
) {
    for lane in 0..W {
        values[lane] = function(values[lane], others[lane]);
    }
}

impl Unary {
    #[inline(always)]
    pub(super) fn apply<S: Scalar, const W: usize>(self, values: &mut [S; W]) {
        match self {
            Self::Abs => map(values, |x| x.abs()),
            Self::Sqrt => map(values, |x| flat_at_zero(x, x.sqrt())),
            Self::Exp => map(values, |x| x.exp()),
            Self::Tanh => map(values, tanh),
            Self::Sign => {
                map(values, |x| S::from(f64::from(x.re() > 0.0) - f64::from(x.re() < 0.0)))
            }
            Self::Log => map(values, |x| x.ln()),
            Self::Sin => map(values, |x| x.sin()),
            Self::Cos => map(values, |x| x.cos()),
            Self::Square => map(values, |x| x * x),
            Self::Shift(constant) => map(values, |x| x + constant),
            Self::Scale(constant) => map(values, |x| x * constant),
            Self::WholePower(exponent) => map(values, |x| x.powi(exponent)),
            Self::RealPower(exponent) => map(values, |x| {
                if x.re() == 0.0 { S::from(0.0_f64.powf(exponent)) } else { x.powf(exponent) }
            }),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub(super) fn apply<S: Scalar, const W: usize>(self, values: &mut [S; W], others: &[S; W]) {
        match self {
            Self::Add => zip(values, others, |a, b| a + b),
            Self::Subtract => zip(values, others, |a, b| a - b),
            Self::ReverseSubtract => zip(values, others, |a, b| b - a),
            Self::Multiply => zip(values, others, |a, b| a * b),
            Self::Divide => zip(values, others, |a, b| a / b),
            Self::ReverseDivide => zip(values, others, |a, b| b / a),
            Self::Power => zip(values, others, power),
            Self::ReversePower => zip(values, others, |a, b| power(b, a)),
            Self::Min => zip(values, others, Scalar::min),
            Self::Max => zip(values, others, Scalar::max),
            Self::Less => zip(values, others, |a, b| S::from(f64::from(a.re() < b.re()))),
            Self::Greater => zip(values, others, |a, b| S::from(f64::from(a.re() > b.re()))),
            Self::Equal => zip(values, others, |a, b| S::from(f64::from(a.re() == b.re()))),
            Self::Provided => zip(values, others, provided),
            Self::ReverseProvided => zip(values, others, |a, b| provided(b, a)),
            Self::Otherwise => zip(values, others, otherwise),
            Self::ReverseOtherwise => zip(values, others, |a, b| otherwise(b, a)),
        }
    }

    fn reversed(self) -> Self {
        match self {
            Self::Subtract => Self::ReverseSubtract,
            Self::ReverseSubtract => Self::Subtract,
            Self::Divide => Self::ReverseDivide,
            Self::ReverseDivide => Self::Divide,
            Self::Power => Self::ReversePower,
            Self::ReversePower => Self::Power,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::Provided => Self::ReverseProvided,
            Self::ReverseProvided => Self::Provided,
            Self::Otherwise => Self::ReverseOtherwise,
            Self::ReverseOtherwise => Self::Otherwise,
            Self::Add | Self::Multiply | Self::Min | Self::Max | Self::Equal => self,
        }
    }

    /// The cheaper function that this operator is when its right operand is a constant.
    fn with_constant(self, constant: f64) -> Option<Unary> {
        Some(match self {
            Self::Add => Unary::Shift(constant),
            Self::Subtract => Unary::Shift(-constant),
            Self::Multiply => Unary::Scale(constant),
            Self::Divide => Unary::Scale(constant.recip()),
            Self::Power if constant == 2.0 => Unary::Square,
            Self::Power if constant == 0.5 => Unary::Sqrt,
            Self::Power if constant == f64::from(constant as i16) => {
                Unary::WholePower(constant as i32)
            }
            Self::Power => Unary::RealPower(constant),
            _ => return None,
        })
    }
}

/// The program for a part of a formula.
pub(super) struct Code {
    instructions: Vec<Instruction>,
    /// The stack slots that it needs.
    slots: usize,
}

impl Code {
    pub(super) fn constant(value: f64) -> Self {
        Self { instructions: vec![Instruction::LoadConstant(value)], slots: 0 }
    }

    pub(super) fn variable(index: usize) -> Self {
        Self { instructions: vec![Instruction::LoadVariable(index)], slots: 0 }
    }

    pub(super) fn unary(mut self, function: Unary) -> Self {
        if let Some(Operand::Constant(value)) = self.as_operand() {
            let mut values = [value];
            function.apply(&mut values);
            return Self::constant(values[0]);
        }
        self.instructions.push(Instruction::Unary(function));
        self
    }

    pub(super) fn binary(mut self, operator: Binary, right: Self) -> Self {
        if let Some(Operand::Constant(constant)) = right.as_operand() {
            if let Some(function) = operator.with_constant(constant) {
                return self.unary(function);
            }
            if let Some(Operand::Constant(value)) = self.as_operand() {
                let mut values = [value];
                operator.apply(&mut values, &[constant]);
                return Self::constant(values[0]);
            }
        }
        if right.effort() > self.effort() {
            return right.binary(operator.reversed(), self);
        }
        if let Some(operand) = right.as_operand() {
            self.instructions.push(Instruction::Binary(operator, operand));
        } else {
            self.slots = self.slots.max(right.slots + 1);
            self.instructions.push(Instruction::Push);
            self.instructions.extend(right.instructions);
            self.instructions.push(Instruction::Binary(operator.reversed(), Operand::Popped));
        }
        self
    }

    /// Whether it holds no infinity or NaN, such as a division by zero leaves.
    pub(super) fn is_finite(&self) -> bool {
        match self.instructions.last() {
            Some(Instruction::LoadConstant(value) | Instruction::Unary(Unary::Scale(value))) => {
                value.is_finite()
            }
            _ => true,
        }
    }

    pub(super) fn into_instructions(self) -> Vec<Instruction> {
        self.instructions
    }

    fn as_operand(&self) -> Option<Operand> {
        match self.instructions[..] {
            [Instruction::LoadConstant(value)] => Some(Operand::Constant(value)),
            [Instruction::LoadVariable(index)] => Some(Operand::Variable(index)),
            _ => None,
        }
    }

    /// Of two operands, the one with more of this goes first.
    fn effort(&self) -> usize {
        match self.as_operand() {
            Some(Operand::Constant(_)) => 0,
            Some(_) => 1,
            None => 2 + self.slots,
        }
    }
}
