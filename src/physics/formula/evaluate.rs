//! A compiled formula, and the interpreter that runs it.

use super::parse::{self, FormulaError};
use super::program::{Binary, Instruction, Operand, STACK_SIZE};
use crate::physics::scalar::Scalar;

/// A compiled formula.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    instructions: Vec<Instruction>,
}

impl Formula {
    /// A formula for τ.
    pub(crate) fn parse(text: &str) -> Result<Self, FormulaError> {
        Self::in_variables(text, &parse::VARIABLES)
    }

    pub(crate) fn in_variables(text: &str, variables: &[&str]) -> Result<Self, FormulaError> {
        parse::compile(text, variables).map(|code| Self { instructions: code.into_instructions() })
    }

    pub(crate) fn constant(value: f64) -> Self {
        Self { instructions: vec![Instruction::LoadConstant(value)] }
    }

    /// Evaluates `W` faces at once. Each instruction is a loop over the lanes, which vectorises
    /// and spreads the cost of interpreting it.
    #[inline(always)]
    pub(crate) fn evaluate<S: Scalar, const W: usize>(
        &self,
        variables: &[[S; W]],
        out: &mut [S; W],
    ) {
        // `None` writes only a tag, so slots that the formula does not use cost nothing.
        let mut stack: [Option<[S; W]>; STACK_SIZE] = [const { None }; STACK_SIZE];
        let mut height = 0;
        for instruction in &self.instructions {
            match *instruction {
                Instruction::LoadConstant(value) => *out = [S::from(value); W],
                Instruction::LoadVariable(index) => *out = variables[index],
                Instruction::Push => {
                    stack[height] = Some(*out);
                    height += 1;
                }
                Instruction::Unary(function) => function.apply(out),
                Instruction::Binary(operator, operand) => {
                    let constant;
                    let other = match operand {
                        Operand::Variable(index) => &variables[index],
                        Operand::Constant(value) => {
                            constant = [S::from(value); W];
                            &constant
                        }
                        Operand::Popped => {
                            height -= 1;
                            stack[height].as_ref().expect("every pop follows its push")
                        }
                    };
                    Binary::apply(operator, out, other);
                }
            }
        }
    }
}
