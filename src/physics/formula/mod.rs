//! Formulas from a case file, such as `abs(vn) + c`, evaluated over any scalar.
//!
//! The text is compiled once to a postfix program. The top of its stack is the output itself, and
//! variables and constants are read in place, so most formulas copy nothing but their first operand.

mod parse;
mod program;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::scalar::Scalar;
use program::{Binary, Instruction, Operand, STACK_SIZE};

/// The variables, in the order in which [`Formula::evaluate`] takes them.
pub(crate) const VARIABLES: [&str; 9] =
    ["vn", "c", "rho", "p", "mach", "cell_vn", "cell_c", "cell_rho", "cell_p"];

/// How deep brackets, functions, signs and powers may nest.
const MAX_DEPTH: usize = 64;

/// The longest formula, in characters.
const MAX_LENGTH: usize = 2000;

/// A compiled formula.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    instructions: Vec<Instruction>,
}

/// A mistake in a formula.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FormulaError {
    pub message: String,
    /// The bytes of the text that are at fault.
    pub span: Range<usize>,
    pub help: String,
}

impl Formula {
    pub(crate) fn parse(text: &str) -> Result<Self, FormulaError> {
        parse::compile(text).map(|code| Self { instructions: code.into_instructions() })
    }

    /// Evaluates `W` faces at once. Each instruction is a loop over the lanes, which vectorises
    /// and spreads the cost of interpreting it.
    #[inline(always)]
    pub(crate) fn evaluate<S: Scalar, const W: usize>(
        &self,
        variables: &[[S; W]; 9],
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
