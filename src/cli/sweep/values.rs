//! The values of `--vary`, and the grid of their combinations.

use crate::case::{split_assignment, split_key};
use crate::support::text;
use crate::{Case, Error, Result};

/// The most solves in one sweep.
const MAX_POINTS: usize = 10_000;

/// One `--vary`.
#[derive(Clone, Debug)]
pub(super) struct Variation {
    key: String,
    values: Vec<String>,
}

impl Variation {
    pub fn parse(argument: &str) -> Result<Self, String> {
        let (key, list) = split_assignment(argument)
            .ok_or("write KEY=A,B,C or KEY=START:STOP:STEP, as in flow.alpha=0:4:1")?;
        let mut values = Vec::new();
        for item in items(list) {
            match item.split(':').map(text::number).collect::<Option<Vec<_>>>().as_deref() {
                _ if item.is_empty() => return Err("a value is empty".to_owned()),
                None | Some([_]) => values.push(item.to_owned()),
                Some(&[start, stop, step]) => values.extend(range(start, stop, step)?),
                Some(_) => return Err("a range is START:STOP:STEP, as in 0:4:0.5".to_owned()),
            }
        }
        Ok(Self { key: key.to_owned(), values })
    }
}

/// Splits at the commas outside brackets and quotes, so that a value may be a list or a formula.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut is_quoted) = (0, false);
    let items = list.split(move |c| {
        match c {
            '"' => is_quoted = !is_quoted,
            '(' | '[' | '{' if !is_quoted => depth += 1,
            ')' | ']' | '}' if !is_quoted => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && !is_quoted
    });
    items.map(str::trim)
}

/// From `start` up to and including `stop`, as the decimals that the user meant.
fn range(start: f64, stop: f64, step: f64) -> Result<Vec<String>, String> {
    let steps = ((stop - start) / step + 1e-9).floor();
    if step == 0.0 || steps < 0.0 {
        return Err(format!(
            "steps of {step} never lead from {start} to {stop}: a range is START:STOP:STEP"
        ));
    }
    if steps >= MAX_POINTS as f64 {
        return Err(format!("the range has more than {MAX_POINTS} values"));
    }
    let decimals =
        |number: f64| number.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
    let decimals = decimals(start).max(decimals(step));
    let value = |index| {
        let exact = start + index as f64 * step;
        // Adding zero turns −0 into 0.
        (format!("{exact:.decimals$}").parse().unwrap_or(exact) + 0.0).to_string()
    };
    Ok((0..=steps as usize).map(value).collect())
}

/// Every combination, numbered so that the last key changes fastest.
pub(super) struct Grid<'a>(&'a [Variation]);

impl<'a> Grid<'a> {
    pub fn new(variations: &'a [Variation]) -> Result<Self> {
        let grid = Self(variations);
        let keys: Vec<_> =
            variations.iter().map(|variation| split_key(&variation.key).join(".")).collect();
        if let Some(index) = (1..keys.len())
            .find(|&index| keys[..index].iter().any(|key| text::same_name(key, &keys[index])))
        {
            return Err(Error::new(format!("{} is varied twice", keys[index]))
                .help("give all its values to one --vary"));
        }
        if grid.len() > MAX_POINTS {
            return Err(Error::new(format!("the sweep has more than {MAX_POINTS} points"))
                .help("take fewer values, or split the sweep"));
        }
        Ok(grid)
    }

    pub fn len(&self) -> usize {
        self.0.iter().fold(1, |count, variation| variation.values.len().saturating_mul(count))
    }

    pub fn keys(&self) -> Vec<String> {
        self.0.iter().map(|variation| variation.key.clone()).collect()
    }

    pub fn values(&self, point: usize) -> Vec<String> {
        self.0
            .iter()
            .zip(self.indices(point))
            .map(|(variation, index)| variation.values[index].clone())
            .collect()
    }

    pub fn label(&self, point: usize) -> String {
        let pairs = self
            .0
            .iter()
            .zip(self.values(point))
            .map(|(variation, value)| format!("{}={value}", variation.key));
        pairs.collect::<Vec<_>>().join(", ")
    }

    pub fn apply(&self, case: &Case, point: usize) -> Case {
        let settings = self.0.iter().zip(self.values(point));
        settings.fold(case.clone(), |case, (variation, value)| {
            case.set_by("--vary ", &variation.key, &value)
        })
    }

    /// The number of steps along the keys' lists from one point to another.
    pub fn distance(&self, from: usize, to: usize) -> usize {
        self.indices(from).into_iter().zip(self.indices(to)).map(|(a, b)| a.abs_diff(b)).sum()
    }

    fn indices(&self, mut point: usize) -> Vec<usize> {
        let mut indices = vec![0; self.0.len()];
        for (index, variation) in indices.iter_mut().zip(self.0).rev() {
            (*index, point) = (point % variation.values.len(), point / variation.values.len());
        }
        indices
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(list: &str) -> Result<String, String> {
        Variation::parse(&format!("key={list}")).map(|variation| variation.values.join(" "))
    }

    #[test]
    fn a_range_includes_its_end_and_has_no_rounding_noise() {
        assert_eq!(values("-0.3:0.3:0.1").unwrap(), "-0.3 -0.2 -0.1 0 0.1 0.2 0.3");
        assert_eq!(values("4:1:-2,10").unwrap(), "4 2 10");
    }

    #[test]
    fn commas_in_brackets_and_colons_in_paths_belong_to_the_value() {
        assert_eq!(
            values("max(c,vn), [0,1],\"a,b\",C:\\m.su2").unwrap(),
            "max(c,vn) [0,1] \"a,b\" C:\\m.su2"
        );
    }

    #[test]
    fn ranges_that_never_end_are_refused() {
        for list in ["0:1:0", "1:1:0", "0:1:-1", "0:1", "0:1e300:1e-300", "", "1,,2"] {
            assert!(values(list).is_err(), "{list}");
        }
    }

    #[test]
    fn the_start_of_a_row_is_next_to_the_start_of_the_row_before() {
        let variations = ["a=1,2", "b=x,y,z"].map(|argument| Variation::parse(argument).unwrap());
        let grid = Grid::new(&variations).unwrap();
        assert_eq!(grid.label(3), "a=2, b=x");
        assert_eq!([0, 1, 2].map(|earlier| grid.distance(earlier, 3)), [1, 2, 3]);
    }
}
