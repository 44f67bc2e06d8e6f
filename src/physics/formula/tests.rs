use num_dual::Dual64;

use super::*;
use crate::physics::scalar::Scalar;

const VARIABLES: [&str; 9] =
    ["vn", "c", "rho", "p", "mach", "cell_vn", "cell_c", "cell_rho", "cell_p"];
const STATE: [f64; 9] = [-3.0, 2.0, 4.0, 0.5, 1.5, 5.0, 6.0, 7.0, 8.0];

fn parse(text: &str) -> Result<Program, FormulaError> {
    Script::compile(text, &VARIABLES)
}

fn evaluate<S: Scalar>(text: &str, variables: [S; 9]) -> S {
    parse(text).unwrap().values(&variables)[0]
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
        (
            "(vn < c) + 2 * (c <= 2) + 4 * (c > 2) + 8 * (c >= rho) + 16 * (c == 2) + 32 * (c != 2)",
            19.0,
        ),
        ("if(vn > 0, sqrt(vn), sign(vn) * rho)", -4.0),
        ("vn^-2 + vn^20 / 3^20", 1.0 + 1.0 / 9.0),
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
    parse("abs(vn) * (vn + c)").unwrap().run(&variables, std::slice::from_mut(&mut out));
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
    assert_eq!(parse("(1 + max(1, 3) / 3) * c"), parse("c * 2"));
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
        let error = parse(text).unwrap_err();
        assert_eq!(&text[error.span.clone()], culprit, "{error:?}");
        assert!(error.help.contains(help), "{error:?}");
    }
}

#[test]
fn nesting_is_limited_as_stated() {
    let nested = |depth| format!("{}c{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(evaluate(&nested(64), STATE), 2.0);
    for text in [nested(65), "-".repeat(1000) + "c", "c^".repeat(900) + "c", nested(100_000)] {
        assert!(parse(&text).is_err());
    }
}

#[test]
fn a_part_that_comes_again_is_shared() {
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
        if let Err(error) = parse(&text) {
            assert!(text.get(error.span).is_some(), "{text}");
        }
    }
}

#[test]
fn later_lines_see_earlier_names_and_capitals_tell_them_apart() {
    let text = "# a remark\r\nP = 2 * p;\r\n\r\nq = P + p  # another\nq = q * Q0\nmax = max(q, P)";
    let mut script = Script::new(&["p"], &[]);
    script.constant("q0", 10.0);
    let places: Vec<_> = (lines(text).unwrap().into_iter())
        .map(|line| (script.assign(&text[line.name], &text[line.formula]).unwrap(), 0))
        .collect();
    assert_eq!(script.program(places).values(&[3.0]), [6.0, 9.0, 90.0, 90.0]);
    for line in ["p + 1", "2a = p", "a == p", "a b = p", "= p"] {
        assert_eq!(lines(&format!("a = p\n{line}")).unwrap_err().span, 6..6 + line.len());
    }
}

#[test]
fn products_of_tangential_vectors_are_scalar_products() {
    let mut script = Script::new(&["a", "a", "b", "b"], &["a", "b"]);
    let places = ["a * b", "a^2", "abs(a)", "2 * a - b * (a * b)"]
        .map(|text| script.assign("", text).unwrap());
    assert_eq!(places.map(|place| script.is_vector(place)), [false, false, false, true]);
    let outputs = places.map(|place| (place, 1));
    assert_eq!(script.program(outputs).values(&[3.0, 4.0, 1.0, -2.0]), [-5.0, 25.0, 5.0, -2.0]);
}
