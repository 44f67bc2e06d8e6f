//! Recursive descent over a formula's text.
//!
//! ```text
//! formula = sum [ ("<" | "<=" | ">" | ">=" | "==" | "!=") sum ]
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ "^" signed ]
//! atom    = number | "pi" | variable | function "(" formula { "," formula } ")" | "(" formula ")"
//! ```

use std::ops::Range;

use super::graph::{Graph, Value};
use super::operation::Operation;
use crate::support::text;

/// The longest formula, in characters.
const MAX_LENGTH: usize = 2000;

/// How deep brackets, functions, signs and powers may nest.
const MAX_DEPTH: usize = 64;

/// A mistake in a formula.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FormulaError {
    pub message: String,
    /// The bytes of the text that are at fault.
    pub span: Range<usize>,
    pub help: String,
}

type Parsed = Result<Value, FormulaError>;

/// A variable, a parameter or an earlier step.
pub(super) struct Name {
    pub text: String,
    pub value: Value,
    pub is_used: bool,
}

/// Each with its arguments.
const FUNCTIONS: [(&str, Operation, &str); 11] = [
    ("abs", Operation::Abs, "a"),
    ("sqrt", Operation::Sqrt, "a"),
    ("exp", Operation::Exp, "a"),
    ("tanh", Operation::Tanh, "a"),
    ("min", Operation::Min, "a, b"),
    ("max", Operation::Max, "a, b"),
    ("sign", Operation::Sign, "a"),
    ("log", Operation::Log, "a"),
    ("sin", Operation::Sin, "a"),
    ("cos", Operation::Cos, "a"),
    ("if", Operation::Select, "test, a, b"),
];

/// Each gives 1 or 0. With it go whether its operands are swapped, and whether it is then negated.
const COMPARISONS: [(&str, Operation, bool, bool); 6] = [
    ("<=", Operation::Less, true, true),
    (">=", Operation::Less, false, true),
    ("==", Operation::Equal, false, false),
    ("!=", Operation::Equal, false, true),
    ("<", Operation::Less, false, false),
    (">", Operation::Less, true, false),
];

pub(super) fn compile(text: &str, graph: &mut Graph, names: &mut [Name]) -> Parsed {
    if let Some((excess, _)) = text.char_indices().nth(MAX_LENGTH) {
        let message = format!("the formula is longer than {MAX_LENGTH} characters");
        return Err(fault(message, excess..text.len(), "simplify it, or write the flux in Rust"));
    }
    let mut parser = Parser { text, graph, names, position: 0, depth: 0 };
    let code = parser.formula()?;
    match parser.peek() {
        None => Ok(code),
        Some(')') => {
            Err(fault("this bracket closes nothing", parser.here(), "remove it, or add its \"(\""))
        }
        Some(_) => Err(parser.missing_operator()),
    }
}

pub(super) fn fault(
    message: impl Into<String>,
    span: Range<usize>,
    help: impl Into<String>,
) -> FormulaError {
    FormulaError { message: message.into(), span, help: help.into() }
}

struct Parser<'a> {
    text: &'a str,
    graph: &'a mut Graph,
    names: &'a mut [Name],
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn formula(&mut self) -> Parsed {
        let left = self.sum()?;
        self.peek();
        let rest = &self.text[self.position..];
        let Some(&(symbol, operator, is_swapped, is_negated)) =
            COMPARISONS.iter().find(|it| rest.starts_with(it.0))
        else {
            return Ok(left);
        };
        self.position += symbol.len();
        let right = self.sum()?;
        let code =
            self.graph.apply(operator, &if is_swapped { [&right, &left] } else { [&left, &right] });
        Ok(if is_negated { self.graph.apply(Operation::Affine(-1.0, 1.0), &[&code]) } else { code })
    }

    fn sum(&mut self) -> Parsed {
        self.chain([('+', Operation::Add), ('-', Operation::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([('*', Operation::Multiply), ('/', Operation::Divide)], Self::signed)
    }

    fn chain(
        &mut self,
        operators: [(char, Operation); 2],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let start = self.here().start;
        let mut code = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat(*symbol)) {
            let right = operand(self)?;
            code = self.graph.apply(operator, &[&code, &right]);
            code = self.finite(code, start)?;
        }
        Ok(code)
    }

    fn signed(&mut self) -> Parsed {
        if self.depth > MAX_DEPTH {
            let message = format!("the formula is nested more than {MAX_DEPTH} deep");
            return Err(fault(message, self.here(), "simplify it, or write the flux in Rust"));
        }
        self.depth += 1;
        let start = self.here().start;
        let code = if self.eat('-') {
            let operand = self.signed()?;
            self.graph.apply(Operation::Affine(-1.0, 0.0), &[&operand])
        } else if self.eat('+') {
            self.signed()?
        } else {
            let base = self.atom()?;
            let base = self.finite(base, start)?;
            match self.eat('^').then(|| self.signed()).transpose()? {
                Some(exponent) => self.graph.apply(Operation::Power, &[&base, &exponent]),
                None => base,
            }
        };
        self.depth -= 1;
        self.finite(code, start)
    }

    fn atom(&mut self) -> Parsed {
        let span = self.here();
        match self.peek() {
            Some('(') => {
                self.position += 1;
                let code = self.formula()?;
                self.close(span, "for a decimal mark write a point, as in 0.5")?;
                Ok(code)
            }
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if letter.is_alphabetic() => self.name(),
            Some(symbol) => {
                let help = match symbol {
                    '*' if self.text[..span.start].ends_with('*') => "write a power as a^b",
                    '|' => "write |a| as abs(a)",
                    _ => "a number, a variable, a function or \"(\" belongs here",
                };
                Err(fault(format!("unexpected {symbol:?} in the formula"), span, help))
            }
            None if self.text.trim().is_empty() => {
                Err(fault("the formula is empty", span, "write one such as abs(vn) + c"))
            }
            None => Err(fault(
                "the formula ends too soon",
                span,
                "a number, a variable, a function or \"(\" belongs here",
            )),
        }
    }

    fn number(&mut self) -> Parsed {
        let start = self.position;
        self.take(|c| c.is_ascii_digit() || c == '.');
        if let Some(rest) = self.text[self.position..].strip_prefix(['e', 'E', 'd', 'D']) {
            let digits = rest.strip_prefix(['+', '-']).unwrap_or(rest);
            if digits.starts_with(|c: char| c.is_ascii_digit()) {
                self.position = self.text.len() - digits.len();
                self.take(|c| c.is_ascii_digit());
            }
        }
        let word = &self.text[start..self.position];
        text::number(word).map(|number| self.graph.constant(number)).ok_or_else(|| {
            fault(
                format!("{word} is not a finite number"),
                start..self.position,
                "write numbers as 2, 0.5 or 1e-3",
            )
        })
    }

    fn name(&mut self) -> Parsed {
        let start = self.position;
        let name = self.take(|c| c.is_alphanumeric() || c == '_');
        let span = start..self.position;
        // `P_l` may be another name than `p_l`. Failing that, capitals do not matter.
        let exact = self.names.iter().rposition(|known| known.text == name);
        let alike = || self.names.iter().position(|known| known.text.eq_ignore_ascii_case(name));
        let function = FUNCTIONS.iter().find(|known| known.0.eq_ignore_ascii_case(name));
        let found = exact.or_else(alike).filter(|_| function.is_none() || self.peek() != Some('('));
        if let Some(index) = found {
            self.names[index].is_used = true;
            return Ok(self.names[index].value.clone());
        }
        if name.eq_ignore_ascii_case("pi") {
            return Ok(self.graph.constant(std::f64::consts::PI));
        }
        let Some(&(name, function, wanted)) = function else {
            let (kind, known) = match self.peek() {
                Some('(') => ("function", FUNCTIONS.map(|known| known.0).to_vec()),
                _ => ("variable", self.names.iter().map(|known| &*known.text).collect()),
            };
            let mut help = format!("the {kind}s are {}", known.join(", "));
            if let Some(nearest) = text::nearest(name, known) {
                help += &format!(". Did you mean {nearest}?");
            }
            return Err(fault(format!("there is no {kind} named {name}"), span, help));
        };
        let usage = format!("write {name}({wanted})");
        let bracket = self.here();
        if !self.eat('(') {
            return Err(fault(format!("{name} needs brackets"), span, usage));
        }
        let (count, mut arguments) = (wanted.split(',').count(), vec![self.formula()?]);
        while arguments.len() < count {
            match self.peek() {
                _ if self.eat(',') => arguments.push(self.formula()?),
                None | Some(')') => {
                    let message = format!("{name} takes {} arguments", ["two", "three"][count - 2]);
                    return Err(fault(message, self.here(), &usage));
                }
                _ => return Err(self.missing_operator()),
            }
        }
        self.close(bracket, &usage)?;
        Ok(self.graph.apply(function, &Vec::from_iter(&arguments)))
    }

    fn close(&mut self, opening: Range<usize>, help_for_comma: &str) -> Result<(), FormulaError> {
        match self.peek() {
            Some(')') => {
                self.position += 1;
                Ok(())
            }
            Some(',') => Err(fault("one comma too many", self.here(), help_for_comma)),
            Some(_) => Err(self.missing_operator()),
            None => Err(fault("this bracket is never closed", opening, "add its \")\"")),
        }
    }

    fn missing_operator(&mut self) -> FormulaError {
        let span = self.here();
        let found = &self.text[span.clone()];
        let help = match found {
            "," => "for a decimal mark write a point, as in 0.5",
            "<" | ">" | "&" | "|" => "join two conditions by a product, as in (a < b) * (b < c)",
            "=" => "compare with ==, and write one assignment on each line",
            _ => "the operators are + - * / and ^; a product needs its *, as in 2*c",
        };
        fault(format!("expected an operator, found {found:?}"), span, help)
    }

    fn finite(&self, code: Value, start: usize) -> Parsed {
        if self.graph.is_finite(&code) {
            return Ok(code);
        }
        let span = start..self.text[..self.position].trim_end().len();
        Err(fault(
            "this has no finite value",
            span,
            "look for a division by zero, an overflow or the root of a negative number",
        ))
    }

    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.position..];
        let taken = &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())];
        self.position += taken.len();
        taken
    }

    fn peek(&mut self) -> Option<char> {
        self.take(char::is_whitespace);
        self.text[self.position..].chars().next()
    }

    /// The span of the next character.
    fn here(&mut self) -> Range<usize> {
        let width = self.peek().map_or(0, char::len_utf8);
        self.position..self.position + width
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek() == Some(symbol);
        self.position += usize::from(found);
        found
    }
}
