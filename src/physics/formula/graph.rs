//! The values that formulas compute, each from earlier ones.

use std::collections::HashMap;

use super::operation::Operation;

/// A whole power up to this is a product.
const GREATEST_PRODUCT: f64 = 16.0;

/// A value's place in its graph. The inputs come first.
pub(super) type Id = usize;

/// A number, or a vector along a face with a component for each tangential direction.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub parts: Vec<Id>,
    pub is_vector: bool,
}

impl From<Id> for Value {
    fn from(id: Id) -> Self {
        Self { parts: vec![id], is_vector: false }
    }
}

impl Value {
    /// A number stands for itself in every direction.
    pub fn part(&self, direction: usize) -> Id {
        self.parts[direction.min(self.parts.len() - 1)]
    }
}

pub(super) struct Graph {
    /// `None` for an input.
    pub nodes: Vec<Option<(Operation, Vec<Id>)>>,
    /// The nodes with each list of operands.
    users: HashMap<Vec<Id>, Vec<Id>>,
}

impl Graph {
    pub fn new(inputs: usize) -> Self {
        Self { nodes: vec![None; inputs], users: HashMap::new() }
    }

    pub fn constant(&mut self, value: f64) -> Value {
        self.shared(Operation::Constant(value), &[]).into()
    }

    /// Whether it holds no infinity or NaN, such as a division by zero leaves.
    pub fn is_finite(&self, value: &Value) -> bool {
        match self.nodes[value.part(0)] {
            Some((Operation::Constant(number) | Operation::Affine(number, _), _)) => {
                number.is_finite()
            }
            _ => true,
        }
    }

    /// It acts on each component of a vector. But two vectors have their scalar product, and `abs` is
    /// the length: so what was written for the plane holds in space, whichever way the tangents lie.
    pub fn apply(&mut self, operation: Operation, operands: &[&Value]) -> Value {
        let value = match (operation, operands) {
            (Operation::Power, &[base, exponent])
                if base.is_vector && self.number(exponent.part(0)) == Some(2.0) =>
            {
                return self.apply(Operation::Multiply, &[base, base]);
            }
            (Operation::Abs, &[vector]) if vector.parts.len() > 1 => {
                let square = self.apply(Operation::Multiply, &[vector, vector]);
                return self.apply(Operation::Sqrt, &[&square]);
            }
            _ => {
                let count = operands.iter().map(|it| it.parts.len()).max().unwrap_or(1);
                let ids = |k: usize| Vec::from_iter(operands.iter().map(|it| it.part(k)));
                let parts = (0..count).map(|k| self.node(operation, &ids(k))).collect();
                Value { parts, is_vector: operands.iter().any(|it| it.is_vector) }
            }
        };
        if matches!(operation, Operation::Multiply | Operation::Abs)
            && operands.iter().all(|it| it.is_vector)
        {
            let add = |sum, &part| self.node(Operation::Add, &[sum, part]);
            return value.parts[1..].iter().fold(value.part(0), add).into();
        }
        value
    }

    fn number(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Some((Operation::Constant(value), _)) => Some(value),
            _ => None,
        }
    }

    /// The cheapest node that gives an operation's value.
    fn node(&mut self, operation: Operation, operands: &[Id]) -> Id {
        use Operation::{Add, Affine, Constant, Divide, Multiply, Power, Sqrt, Subtract};
        let numbers: Vec<_> = operands.iter().map(|&id| self.number(id)).collect();
        if !numbers.contains(&None) {
            let ([a, b, c], mut out) =
                ([0, 1, 2].map(|k| [numbers[k % numbers.len()].unwrap_or(0.0)]), [0.0]);
            operation.apply([&a, &b, &c], &mut out);
            return self.shared(Constant(out[0]), &[]);
        }
        let other = operands[usize::from(numbers[0].is_some())];
        let cheaper = match (operation, &numbers[..]) {
            (Affine(1.0, 0.0), _) | (Power, [_, Some(1.0)]) => return other,
            (Add, &[Some(k), _] | &[_, Some(k)]) => Affine(1.0, k),
            (Subtract, &[_, Some(k)]) => Affine(1.0, -k),
            (Subtract, &[Some(k), _]) => Affine(-1.0, k),
            (Multiply, &[Some(k), _] | &[_, Some(k)]) => Affine(k, 0.0),
            (Divide, &[_, Some(k)]) => Affine(k.recip(), 0.0),
            (Power, [_, Some(0.5)]) => Sqrt,
            (Power, &[_, Some(k @ 2.0..=GREATEST_PRODUCT)]) if k.fract() == 0.0 => {
                return (1..k as usize)
                    .fold(other, |product, _| self.shared(Multiply, &[product, other]));
            }
            _ => return self.shared(operation, operands),
        };
        self.node(cheaper, &[other])
    }

    /// The node that does this already, or else a new one.
    fn shared(&mut self, operation: Operation, operands: &[Id]) -> Id {
        let users = self.users.entry(operands.to_vec()).or_default();
        let is_same = |&&id: &&Id| self.nodes[id].as_ref().is_some_and(|node| node.0 == operation);
        if let Some(&id) = users.iter().find(is_same) {
            return id;
        }
        users.push(self.nodes.len());
        self.nodes.push(Some((operation, operands.to_vec())));
        self.nodes.len() - 1
    }
}
