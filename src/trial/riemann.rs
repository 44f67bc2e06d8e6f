//! The exact solution of Riemann's problem in air, as in chapter 4 of Toro's *Riemann Solvers*.

const GAMMA: f64 = 1.4;

/// Density, velocity and pressure.
pub(super) type Gas = [f64; 3];

fn sound([density, _, pressure]: Gas) -> f64 {
    (GAMMA * pressure / density).sqrt()
}

/// The velocity that the wave into a `side` takes from it, if that ends at the pressure `star`.
fn braking(side: Gas, star: f64) -> f64 {
    let [density, _, pressure] = side;
    match star > pressure {
        true => {
            (star - pressure)
                * (2.0 / (density * ((GAMMA + 1.0) * star + (GAMMA - 1.0) * pressure))).sqrt()
        }
        false => {
            2.0 * sound(side) / (GAMMA - 1.0) * ((star / pressure).powf(0.5 - 0.5 / GAMMA) - 1.0)
        }
    }
}

/// The density at each x/t. The two sides must leave no vacuum between them.
pub(super) fn density([left, right]: [Gas; 2]) -> impl Fn(f64) -> f64 {
    let [star, _] = (0..100).fold([0.0, 1e3 * (left[2] + right[2])], |[low, high], _| {
        let middle = 0.5 * (low + high);
        if braking(left, middle) + braking(right, middle) > left[1] - right[1] {
            [low, middle]
        } else {
            [middle, high]
        }
    });
    let contact = left[1] - braking(left, star);
    move |speed| {
        // The right side is the left one in a mirror.
        let (side, sign) = if speed < contact { (left, 1.0) } else { (right, -1.0) };
        let (ratio, lag) = (star / side[2], sign * (side[1] - speed) / sound(side));
        let share = (GAMMA - 1.0) / (GAMMA + 1.0);
        side[0]
            * match ratio > 1.0 {
                true if lag * lag > (ratio + share) / (1.0 + share) && lag > 0.0 => 1.0,
                true => (ratio + share) / (share * ratio + 1.0),
                false => (1.0 + share * (lag - 1.0))
                    .max(0.0)
                    .powf(2.0 / (GAMMA - 1.0))
                    .clamp(ratio.powf(GAMMA.recip()), 1.0),
            }
    }
}

#[cfg(test)]
mod tests {
    /// Toro's table 4.3.
    #[test]
    fn the_plateaus_are_toros() {
        let sod = super::density([[1.0, 0.0, 1.0], [0.125, 0.0, 0.1]]);
        let vacuum = super::density([[1.0, -2.0, 0.4], [1.0, 2.0, 0.4]]);
        let found =
            [sod(-1.2), sod(0.92), sod(0.93), sod(1.75), sod(1.76), vacuum(0.1), vacuum(-2.8)];
        for (found, expected) in
            found.into_iter().zip([1.0, 0.42632, 0.26557, 0.26557, 0.125, 0.02185, 1.0])
        {
            assert!((found - expected).abs() < 1e-5, "{found} for {expected}");
        }
    }
}
