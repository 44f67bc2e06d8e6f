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

use super::program::{Binary, Code, MAX_LENGTH, Unary};
use crate::support::text;

/// The variables of a formula for τ, in the order in which `Formula::evaluate` takes them.
pub(crate) const VARIABLES: [&str; 9] =
    ["vn", "c", "rho", "p", "mach", "cell_vn", "cell_c", "cell_rho", "cell_p"];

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

type Parsed = Result<Code, FormulaError>;

#[derive(Clone, Copy)]
enum Function {
    One(Unary),
    Two(Binary),
    If,
}

const FUNCTIONS: [(&str, Function); 11] = [
    ("abs", Function::One(Unary::Abs)),
    ("sqrt", Function::One(Unary::Sqrt)),
    ("exp", Function::One(Unary::Exp)),
    ("tanh", Function::One(Unary::Tanh)),
    ("min", Function::Two(Binary::Min)),
    ("max", Function::Two(Binary::Max)),
    ("sign", Function::One(Unary::Sign)),
    ("log", Function::One(Unary::Log)),
    ("sin", Function::One(Unary::Sin)),
    ("cos", Function::One(Unary::Cos)),
    ("if", Function::If),
];

/// Each gives 1 or 0, and says whether that is then negated.
const COMPARISONS: [(&str, Binary, bool); 6] = [
    ("<=", Binary::Greater, true),
    (">=", Binary::Less, true),
    ("==", Binary::Equal, false),
    ("!=", Binary::Equal, true),
    ("<", Binary::Less, false),
    (">", Binary::Greater, false),
];

pub(super) fn compile(text: &str, variables: &[&str]) -> Parsed {
    if let Some((excess, _)) = text.char_indices().nth(MAX_LENGTH) {
        let message = format!("the formula is longer than {MAX_LENGTH} characters");
        return Err(fault(message, excess..text.len(), "simplify it, or write the flux in Rust"));
    }
    let mut parser = Parser { text, variables, position: 0, depth: 0 };
    let code = parser.formula()?;
    match parser.peek() {
        None => Ok(code),
        Some(')') => {
            Err(fault("this bracket closes nothing", parser.here(), "remove it, or add its \"(\""))
        }
        Some(_) => Err(parser.missing_operator()),
    }
}

fn fault(message: impl Into<String>, span: Range<usize>, help: impl Into<String>) -> FormulaError {
    FormulaError { message: message.into(), span, help: help.into() }
}

struct Parser<'a> {
    text: &'a str,
    variables: &'a [&'a str],
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn formula(&mut self) -> Parsed {
        let left = self.sum()?;
        self.peek();
        let rest = &self.text[self.position..];
        let Some(&(symbol, operator, is_negated)) =
            COMPARISONS.iter().find(|it| rest.starts_with(it.0))
        else {
            return Ok(left);
        };
        self.position += symbol.len();
        let code = left.binary(operator, self.sum()?);
        Ok(if is_negated { code.binary(Binary::Equal, Code::constant(0.0)) } else { code })
    }

    fn sum(&mut self) -> Parsed {
        self.chain([('+', Binary::Add), ('-', Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([('*', Binary::Multiply), ('/', Binary::Divide)], Self::signed)
    }

    fn chain(
        &mut self,
        operators: [(char, Binary); 2],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let start = self.here().start;
        let mut code = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat(*symbol)) {
            let right = operand(self)?;
            code = self.finite(code.binary(operator, right), start)?;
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
            self.signed()?.unary(Unary::Scale(-1.0))
        } else if self.eat('+') {
            self.signed()?
        } else {
            let base = self.atom()?;
            let base = self.finite(base, start)?;
            if self.eat('^') { base.binary(Binary::Power, self.signed()?) } else { base }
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
        text::number(word).map(Code::constant).ok_or_else(|| {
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
        if let Some(index) =
            self.variables.iter().position(|known| known.eq_ignore_ascii_case(name))
        {
            return Ok(Code::variable(index));
        }
        if name.eq_ignore_ascii_case("pi") {
            return Ok(Code::constant(std::f64::consts::PI));
        }
        let Some(&(name, function)) =
            FUNCTIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))
        else {
            let (kind, known) = match self.peek() {
                Some('(') => ("function", FUNCTIONS.map(|(name, _)| name).to_vec()),
                _ => ("variable", self.variables.to_vec()),
            };
            let mut help = format!("the {kind}s are {}", known.join(", "));
            if let Some(nearest) = text::nearest(name, known) {
                help += &format!(". Did you mean {nearest}?");
            }
            return Err(fault(format!("there is no {kind} named {name}"), span, help));
        };
        let usage = match function {
            Function::One(_) => format!("write {name}(a)"),
            Function::Two(_) => format!("write {name}(a, b)"),
            Function::If => "write if(test, a, b)".to_owned(),
        };
        let bracket = self.here();
        if !self.eat('(') {
            return Err(fault(format!("{name} needs brackets"), span, usage));
        }
        let first = self.formula()?;
        let mut next = |count: &str| match self.peek() {
            _ if self.eat(',') => self.formula(),
            None | Some(')') => {
                Err(fault(format!("{name} takes {count} arguments"), self.here(), &usage))
            }
            _ => Err(self.missing_operator()),
        };
        let code = match function {
            Function::One(function) => first.unary(function),
            Function::Two(operator) => first.binary(operator, next("two")?),
            Function::If => next("three")?
                .binary(Binary::Provided, first)
                .binary(Binary::Otherwise, next("three")?),
        };
        self.close(bracket, &usage)?;
        Ok(code)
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
            _ => "the operators are + - * / and ^; a product needs its *, as in 2*c",
        };
        fault(format!("expected an operator, found {found:?}"), span, help)
    }

    fn finite(&self, code: Code, start: usize) -> Parsed {
        if code.is_finite() {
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
