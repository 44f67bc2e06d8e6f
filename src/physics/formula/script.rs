//! Formulas that follow one another, each of which sees the names before it.

use super::graph::{Graph, Value};
use super::parse::{self, FormulaError, Name};
use super::program::Program;

pub(crate) struct Script {
    graph: Graph,
    names: Vec<Name>,
}

impl Script {
    /// With a name for each input. One that comes again is a vector's next component, and `vectors`
    /// lists those.
    pub fn new(inputs: &[&str], vectors: &[&str]) -> Self {
        let mut script = Self { graph: Graph::new(inputs.len()), names: Vec::new() };
        for (id, &text) in inputs.iter().enumerate().filter(|(_, text)| !text.is_empty()) {
            match script.names.iter_mut().find(|name| name.text == text) {
                Some(name) => name.value.parts.push(id),
                None => {
                    script.name(text, Value { parts: vec![id], is_vector: vectors.contains(&text) })
                }
            }
        }
        script
    }

    fn name(&mut self, text: &str, value: Value) {
        self.names.push(Name { text: text.to_owned(), value, is_used: false });
    }

    pub fn constant(&mut self, name: &str, value: f64) {
        let value = self.graph.constant(value);
        self.name(name, value);
    }

    /// Gives a formula's value a name, which hides any earlier one like it. Returns its place among the
    /// names.
    pub fn assign(&mut self, name: &str, formula: &str) -> Result<usize, FormulaError> {
        let value = parse::compile(formula, &mut self.graph, &mut self.names)?;
        self.name(name, value);
        Ok(self.names.len() - 1)
    }

    pub fn is_vector(&self, place: usize) -> bool {
        self.names[place].value.is_vector
    }

    /// Whether a formula has read the first thing of this name.
    pub fn has_read(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.text == name && own.is_used)
    }

    /// The program for some values, each given by its name's place and a tangential direction.
    pub fn program(&self, outputs: impl IntoIterator<Item = (usize, usize)>) -> Program {
        let id = |(place, direction): (usize, usize)| self.names[place].value.part(direction);
        Program::new(&self.graph, &Vec::from_iter(outputs.into_iter().map(id)))
    }

    /// The program for one formula.
    pub fn compile(formula: &str, inputs: &[&str]) -> Result<Program, FormulaError> {
        let mut script = Self::new(inputs, &[]);
        let place = script.assign("", formula)?;
        Ok(script.program([(place, 0)]))
    }
}
