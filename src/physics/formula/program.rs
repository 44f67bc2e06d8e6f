//! Compiled formulas, and the interpreter that runs them.

use super::graph::{Graph, Id};
use super::operation::Operation;
use crate::machine::simd::vectorised_into;
use crate::physics::scalar::Scalar;

/// Instructions on registers, of which the first hold the inputs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Program {
    instructions: Vec<Instruction>,
    registers: usize,
    outputs: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Instruction {
    operation: Operation,
    /// None of them is the `result`. Those that the operation does not take are the first input.
    operands: [usize; 3],
    result: usize,
}

impl Program {
    /// What the `outputs` need of a graph. A register is used again once its value is spent, so that
    /// all stay in the cache.
    pub(super) fn new(graph: &Graph, outputs: &[Id]) -> Self {
        let mut last_use = vec![None; graph.nodes.len()];
        outputs.iter().for_each(|&id| last_use[id] = Some(usize::MAX));
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            let Some((_, operands)) = node.as_ref().filter(|_| last_use[id].is_some()) else {
                continue;
            };
            operands.iter().for_each(|&operand| _ = last_use[operand].get_or_insert(id));
        }
        let inputs = graph.nodes.iter().take_while(|node| node.is_none()).count();
        let (mut homes, mut free) = (Vec::from_iter(0..graph.nodes.len()), Vec::new());
        let (mut instructions, mut registers) = (Vec::new(), inputs);
        for (id, node) in graph.nodes.iter().enumerate() {
            let Some((operation, ids)) = node.as_ref().filter(|_| last_use[id].is_some()) else {
                continue;
            };
            homes[id] = free.pop().unwrap_or(registers);
            registers = registers.max(homes[id] + 1);
            let operands = [0, 1, 2].map(|k| ids.get(k).map_or(0, |&id| homes[id]));
            instructions.push(Instruction { operation: *operation, operands, result: homes[id] });
            for &operand in ids {
                if operand >= inputs && last_use[operand].take_if(|last| *last == id).is_some() {
                    free.push(homes[operand]);
                }
            }
        }
        Self { instructions, registers, outputs: outputs.iter().map(|&id| homes[id]).collect() }
    }

    /// Evaluates `W` faces at once. Each instruction is a loop over the lanes, which vectorises and
    /// spreads the cost of interpreting it.
    #[inline(never)]
    pub(crate) fn run<S: Scalar, const W: usize>(&self, inputs: &[[S; W]], outputs: &mut [[S; W]]) {
        let mut registers = vec![Register([S::from(0.0); W]); self.registers - inputs.len()];
        for Instruction { operation, operands, result } in &self.instructions {
            let (before, rest) = registers.split_at_mut(result - inputs.len());
            let (out, after) = rest.split_at_mut(1);
            let read = |index: usize| match index.checked_sub(inputs.len()) {
                None => &inputs[index],
                Some(own) => &before.get(own).unwrap_or_else(|| &after[index - result - 1]).0,
            };
            let operands = [read(operands[0]), read(operands[1]), read(operands[2])];
            vectorised_into(
                &mut out[0].0,
                #[inline(always)]
                |out| operation.apply(operands, out),
            );
        }
        for (output, &index) in outputs.iter_mut().zip(&self.outputs) {
            *output = *inputs.get(index).unwrap_or_else(|| &registers[index - inputs.len()].0);
        }
    }

    /// Its outputs for one set of `inputs`.
    pub(crate) fn values<S: Scalar>(&self, inputs: &[S]) -> Vec<S> {
        let mut outputs = vec![[S::from(0.0)]; self.outputs.len()];
        self.run(inputs.as_chunks().0, &mut outputs);
        outputs.into_flattened()
    }
}

#[derive(Clone)]
#[repr(align(64))]
struct Register<T>(T);
