//! A condition for each boundary of a mesh, by its name or else by its shape.

use super::shape::Shapes;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Guess {
    /// Slip or no-slip, as the flow is.
    Wall,
    SlipWall,
    LaminarWall,
    TurbulentWall,
    Symmetry,
    FarField,
    Inlet,
    Outlet,
    TotalInlet,
    PressureOutlet,
    /// With the place of its partner, once that is found.
    Periodic(Option<usize>),
}

use Guess::*;

/// Parts of a name that give its condition away, in order of trust. A part in spaces must be a whole
/// word. NASA's map files use FUN3D's names, such as `viscous_solid`.
const CLUES: [(&str, Guess); 12] = [
    ("periodic,cyclic", Periodic(None)),
    ("sym,mirror, axis ,centerline,centreline", Symmetry),
    ("viscous solid", TurbulentWall),
    ("inflow pt", TotalInlet),
    ("back pressure", PressureOutlet),
    ("noslip,no slip,nonslip,non slip,adiabatic, viscous ", LaminarWall),
    ("tangency, slip,inviscid, euler ", SlipWall),
    ("wall", Wall),
    ("far,free", FarField),
    ("inlet,inflow", Inlet),
    ("outlet,outflow,exit", Outlet),
    (
        "foil,wing,body,plate,cylinder,sphere,ramp,blade,floor,ceiling,roof,ground,model,naca,\
         profile,flap,slat,fuselage,nacelle,pylon,tail,rudder,canard,strut,sting,nose,hull,wedge,\
         bump,nozzle,shroud,casing,vane,obstacle,solid,aircraft,missile,rocket,\
         capsule, cone , fin , fins , hub , lid ",
        Wall,
    ),
];

impl Guess {
    pub fn is_wall(self) -> bool {
        matches!(self, Wall | SlipWall | LaminarWall | TurbulentWall)
    }
}

fn by_name(name: &str) -> Option<Guess> {
    let words = format!(" {} ", name.to_lowercase().replace(|c: char| !c.is_alphabetic(), " "));
    let fits = |clues: &str| clues.split(',').any(|clue| words.contains(clue));
    CLUES.iter().find(|(clues, _)| fits(clues)).map(|&(_, guess)| guess)
}

pub(super) fn conditions(names: &[String], shapes: &Shapes<'_>) -> Vec<Guess> {
    let named: Vec<_> = names.iter().map(|name| by_name(name)).collect();
    let has = |guesses: &[Guess]| named.iter().flatten().any(|guess| guesses.contains(guess));
    let is_duct = has(&[Inlet, TotalInlet]) && has(&[Outlet, PressureOutlet]) && !has(&[FarField]);
    let is_wall = |index: usize| match named[index] {
        Some(guess) => guess.is_wall(),
        None => is_duct || shapes.is_a_body(index) || shapes.has_layers(index),
    };
    let walls: Vec<_> = (0..names.len()).filter(|&index| is_wall(index)).collect();
    let bears_a_body = |index: usize| {
        shapes.is_a_plane_along_the_flow(index)
            && walls.iter().any(|&wall| shapes.touch(index, wall) && shapes.is_a_body(wall))
    };
    let guess = |index: usize| match named[index] {
        Some(guess) => guess,
        None if !is_duct && !shapes.is_a_body(index) && bears_a_body(index) => Symmetry,
        None if walls.contains(&index) => Wall,
        None => FarField,
    };
    let mut guesses: Vec<_> = (0..names.len()).map(guess).collect();
    pair_up(&mut guesses, shapes);
    guesses
}

fn pair_up(guesses: &mut [Guess], shapes: &Shapes<'_>) {
    for one in 0..guesses.len() {
        let others = (one + 1..guesses.len()).filter(|&other| {
            [guesses[one], guesses[other]] == [Periodic(None); 2]
                && shapes.faces[one].len() == shapes.faces[other].len()
        });
        let mismatch = |&other: &usize| shapes.mismatch(one, other);
        if let Some(other) = others.min_by(|a, b| mismatch(a).total_cmp(&mismatch(b))) {
            (guesses[one], guesses[other]) = (Periodic(Some(other)), Periodic(Some(one)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_names_give_their_conditions() {
        for (names, guess) in [
            ("Main_Wing FLAP slat fuselage tail-fin inlet_wall NACA0012 hub", Some(Wall)),
            ("nozzle_inlet INFLOW", Some(Inlet)),
            ("farfield_riem FarField cylinder-far", Some(FarField)),
            ("symmetry_z_strong axis", Some(Symmetry)),
            ("tangency slipWall inviscid_wall", Some(SlipWall)),
            ("no-slip-wall", Some(LaminarWall)),
            ("viscous_solid", Some(TurbulentWall)),
            ("subsonic_inflow_pt", Some(TotalInlet)),
            ("back_pressure", Some(PressureOutlet)),
            ("infinity refined upper patch3", None),
        ] {
            for name in names.split(' ') {
                assert_eq!(by_name(name), guess, "{name}");
            }
        }
    }
}
