use num_dual::Dual64;

use super::parse::VARIABLES;
use super::*;
use crate::physics::scalar::Scalar;

/// vn, c, rho, p, mach, cell_vn, cell_c, cell_rho, cell_p
const STATE: [f64; 9] = [-3.0, 2.0, 4.0, 0.5, 1.5, 5.0, 6.0, 7.0, 8.0];

fn evaluate<S: Scalar>(text: &str, variables: [S; 9]) -> S {
    let mut out = [S::from(f64::NAN)];
    Formula::parse(text).unwrap().evaluate(&variables.map(|value| [value]), &mut out);
    out[0]
}

/// The value and the derivative with respect to `vn`.
fn slope(text: &str, vn: f64) -> (f64, f64) {
    let mut variables = STATE.map(Dual64::from);
    variables[0] = Dual64::new(vn, 1.0);
    let result = evaluate(text, variables);
    (result.re, result.eps)
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("abs(vn) + c", 5.0),
        ("-vn^2", -9.0),
        ("c^3^2", 512.0),
        ("c^-1", 0.5),
        ("vn^3", -27.0),
        ("3^c", 9.0),
        ("rho^1.5", 8.0),
        ("rho - c - 1", 1.0),
        ("cell_p / rho / c", 1.0),
        ("1 - c * rho", -7.0),
        ("1 / (c + rho / c)", 0.25),
        ("(cell_vn - c) / (cell_c - p * (rho + c) + cell_rho)", 0.3),
        ("max(0, min(vn, cell_vn) + SQRT(rho) * 2.5D0)", 2.0),
        ("exp(0) + tanh(0) + 1e-1 * mach", 1.15),
    ] {
        let value = evaluate(text, STATE);
        assert!((value - expected).abs() < 1e-13, "{text} gave {value}");
    }
}

/// A random formula with its value, which Rust works out.
fn random_formula(random: &mut fastrand::Rng, depth: usize) -> (String, f64) {
    if depth == 0 || random.u8(..5) == 0 {
        let index = random.usize(..12);
        return match VARIABLES.get(index) {
            Some(name) => (name.to_string(), STATE[index]),
            None => (index.to_string(), index as f64),
        };
    }
    let (a, x) = random_formula(random, depth - 1);
    let (b, y) = random_formula(random, depth - 1);
    match random.u8(..7) {
        0 => (format!("({a}+{b})"), x + y),
        1 => (format!("({a}-{b})"), x - y),
        2 => (format!("tanh({a}*{b})"), f64::tanh(x * y)),
        3 => (format!("({a}/(1+abs({b})))"), x / (1.0 + y.abs())),
        4 => (format!("(1+abs({a}))^tanh({b})"), f64::powf(1.0 + x.abs(), f64::tanh(y))),
        5 => (format!("min({a},{b})"), f64::min(x, y)),
        _ => (format!("max({a},{b})"), f64::max(x, y)),
    }
}

#[test]
fn random_formulas_agree_with_rust() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let (text, expected) = random_formula(&mut random, 5);
        let value = evaluate(&text, STATE);
        assert!((value - expected).abs() < 1e-9, "{text} gave {value}, not {expected}");
    }
}

#[test]
fn lanes_are_independent() {
    let mut variables = STATE.map(|value| [value; 3]);
    variables[0] = [-1.0, 0.0, 4.0];
    let mut out = [0.0; 3];
    Formula::parse("abs(vn) * (vn + c)").unwrap().evaluate(&variables, &mut out);
    assert_eq!(out, [1.0, 0.0, 24.0]);
}

#[test]
fn derivatives_follow_calculus() {
    assert_eq!(slope("sqrt(vn^2 + 2 * vn + 1)", 3.0), (4.0, 1.0));
    assert_eq!(slope("c / vn", 2.0), (1.0, -0.5));
}

#[test]
fn derivatives_stay_finite_at_zero_and_far_out() {
    for text in ["sqrt(abs(vn))", "abs(vn)^1.5", "abs(vn)^mach", "vn^3", "vn^2"] {
        assert_eq!(slope(text, 0.0), (0.0, 0.0), "{text}");
    }
    assert_eq!(slope("tanh(1000 * vn)", -2.0), (-1.0, 0.0));
}

#[test]
fn constants_are_folded() {
    assert_eq!(Formula::parse("(1 + max(1, 3) / 3) * c"), Formula::parse("c * 2"));
}

#[test]
fn mistakes_are_pointed_at() {
    for (text, culprit, help) in [
        ("abs(vn) + cel_c", "cel_c", "Did you mean cell_c?"),
        ("sqr(p)", "sqr", "Did you mean sqrt?"),
        ("2 * (c + 1", "(", "add"),
        ("c + 1)", ")", "remove"),
        ("2c", "c", "2*c"),
        ("c**2", "*", "a^b"),
        ("0,5 * c", ",", "point"),
        ("max(c)", ")", "max(a, b)"),
        ("abs(c, p)", ",", "abs(a)"),
        ("c + 1/0 + p", "1/0", "division by zero"),
        ("1.2.3", "1.2.3", "0.5"),
        ("c − 1", "−", "operators"),
        ("c +", "", "a number"),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert_eq!(&text[error.span.clone()], culprit, "{error:?}");
        assert!(error.help.contains(help), "{error:?}");
    }
}

#[test]
fn nesting_is_limited_as_stated() {
    let nested = |depth| format!("{}c{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(evaluate(&nested(64), STATE), 2.0);
    for text in [nested(65), "-".repeat(1000) + "c", "c^".repeat(900) + "c", nested(100_000)] {
        assert!(Formula::parse(&text).is_err());
    }
}

#[test]
fn the_bushiest_formula_fits_the_stack() {
    let text = (0..8).fold("-c".to_owned(), |half, _| format!("({half}+{half})"));
    assert_eq!(evaluate(&text, STATE), -512.0);
}

#[test]
fn errors_in_random_text_lie_within_it() {
    let pieces =
        ["c", "vn", "max", "abs", "(", ")", ",", "+", "-", "*", "/", "^", "0", "1e", ".", " ", "é"];
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..20_000 {
        let text: String =
            (0..random.usize(..9)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        if let Err(error) = Formula::parse(&text) {
            assert!(text.get(error.span).is_some(), "{text}");
        }
    }
}
