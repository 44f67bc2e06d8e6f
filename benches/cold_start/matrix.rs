//! The meshes, and the flows on each.
//!
//! A flow is here because it has a steady solution, for the reason given beside it, and never
//! because the solver manages it. Some reasons hold throughout:
//!
//! - Inviscid flow leaves a sharp trailing edge steadily, unless the vorticity behind a strong
//!   shock separates it. So transonic incidences are modest. Above Mach 1 the shocks sit ahead of
//!   the body and at its trailing edge, at any of these incidences.
//! - Up to Re 500 an aerofoil sheds no vortices at 10°, nor at 5° up to Re 1,000. At Re 5,000 a
//!   subsonic wake is close to shedding, so lift is kept small. Supersonic wakes are far more
//!   stable.
//! - The Knudsen number, about 1.5 M/Re, stays below 0.03, where the Navier–Stokes equations hold.

use crate::mesh::Source;

#[derive(Clone, Copy)]
enum Regime {
    Inviscid,
    /// Adiabatic walls, at this Reynolds number.
    Laminar(f64),
    /// Walls at the free stream's temperature, far below that of a hypersonic boundary layer.
    Cold(f64),
}
use Regime::{Cold, Inviscid, Laminar};

/// A mesh with its boundaries.
pub struct Body {
    pub name: &'static str,
    pub source: Source,
    /// The boundaries whose condition follows the regime.
    walls: &'static [&'static str],
    /// Further lines of the case file.
    keys: String,
    pub cases: Vec<Case>,
}

pub struct Case {
    pub name: String,
    pub order: usize,
    /// The case file, but for its mesh.
    pub text: String,
}

impl Body {
    fn new(name: &'static str, source: Source, walls: &'static [&'static str]) -> Self {
        Self { name, source, walls, keys: String::new(), cases: Vec::new() }
    }

    fn key(mut self, line: &str) -> Self {
        self.keys += &format!("{line}\n");
        self
    }

    fn boundaries(self, condition: &str, names: &[&str]) -> Self {
        names
            .iter()
            .fold(self, |body, name| body.key(&format!("boundaries.{name} = '{condition}'")))
    }

    fn far(self, names: &[&str]) -> Self {
        self.boundaries("far-field", names)
    }

    fn symmetry(self, names: &[&str]) -> Self {
        self.boundaries("symmetry", names)
    }

    fn outlet(self, name: &str) -> Self {
        self.boundaries("pressure-outlet", &[name])
    }

    /// Adds a flow for each pair of Mach number and incidence, at both orders.
    fn flows(mut self, regime: Regime, streams: &[(f64, f64)]) -> Self {
        let (label, wall) = match regime {
            Inviscid => ("inviscid".to_owned(), "slip-wall"),
            Laminar(reynolds) => (format!("Re{reynolds}"), "adiabatic-wall"),
            Cold(reynolds) => (format!("Re{reynolds}-cold"), "isothermal-wall"),
        };
        let mut keys = self.keys.clone();
        for name in self.walls {
            keys += &format!("boundaries.{name} = '{wall}'\n");
        }
        if let Laminar(reynolds) | Cold(reynolds) = regime {
            keys += &format!("flow.reynolds = {reynolds}\n");
        }
        for (mach, alpha) in streams {
            self.cases.extend([1, 2].map(|order| Case {
                name: format!("{}/{label}/M{mach}/a{alpha}/o{order}", self.name),
                order,
                text: format!(
                    "{keys}flow.mach = {mach}\nflow.alpha = {alpha}\nscheme.order = {order}\n"
                ),
            }));
        }
        self
    }
}

pub fn bodies() -> Vec<Body> {
    [public_aerofoils(), public_others(), gmsh_2d(), gmsh_3d(), generated()]
        .into_iter()
        .flatten()
        .collect()
}

fn public(name: &'static str, walls: &'static [&'static str]) -> Body {
    Body::new(name, Source::File(name), walls)
}

fn public_aerofoils() -> Vec<Body> {
    let naca = |name| public(name, &["airfoil"]).far(&["farfield"]);
    vec![
        naca("naca0012-inviscid")
            .flows(Inviscid, &[(0.01, 2.), (0.8, 1.25), (1.2, 0.), (3., 10.)])
            .flows(Laminar(500.), &[(0.8, 10.)]),
        naca("naca0012-hybrid")
            .flows(Inviscid, &[(0.05, 2.), (0.8, 1.25), (4., 5.)])
            .flows(Laminar(1000.), &[(0.01, 3.)])
            .flows(Laminar(5000.), &[(0.5, 0.)]),
        naca("naca0012-c-grid")
            .flows(Inviscid, &[(0.3, 2.), (0.8, 1.25), (2., 5.)])
            .flows(Laminar(1000.), &[(0.01, 3.), (0.3, 3.)])
            .flows(Laminar(5000.), &[(0.5, 0.)]),
        naca("naca0012-c-grid-fine")
            .flows(Inviscid, &[(0.5, 2.)])
            .flows(Laminar(1000.), &[(0.3, 3.)]),
        naca("naca0012-15k")
            .flows(Inviscid, &[(0.15, 8.), (0.85, 1.)])
            .flows(Laminar(500.), &[(2., 10.)]),
        naca("naca0012-89k").flows(Inviscid, &[(0.8, 1.25)]),
        public("rae2822", &["AIRFOIL"])
            .far(&["FARFIELD"])
            .flows(Inviscid, &[(0.1, 2.), (0.73, 2.)])
            .flows(Laminar(1000.), &[(0.5, 2.)]),
        // The wing's usual test, whose shocks are weak.
        public("onera-m6-coarse", &["wing"])
            .far(&["farfield"])
            .symmetry(&["symmetry"])
            .key("forces.area = 1.15315")
            .flows(Inviscid, &[(0.84, 3.06)]),
    ]
}

fn public_others() -> Vec<Body> {
    let plate = |name| public(name, &["wall"]).far(&["farfield", "inlet"]).symmetry(&["symmetry"]);
    let nozzle = |name| {
        Body::new(name, Source::File("nozzle"), &["WALL"])
            .far(&["INFLOW"])
            .symmetry(&["SYMMETRY"])
            .key("flow.length = 0.0168")
    };
    vec![
        // The shock is attached to a 10° ramp above Mach 1.42, and leaves through the outlet. The
        // laminar bubble in so slight a corner is steady.
        public("wedge", &["lower"])
            .far(&["inlet", "outlet", "upper"])
            .flows(Inviscid, &[(2., 0.), (10., 0.)])
            .flows(Cold(1e5), &[(5., 0.)]),
        // The front half of a cylinder is steady if the bow shock fits in the mesh and the outflow
        // is supersonic. This mesh is too narrow for Mach 2.
        public("blunt-body", &["wall"])
            .far(&["far"])
            .flows(Inviscid, &[(4., 0.), (8., 0.)])
            .flows(Cold(1000.), &[(6., 0.)]),
        // A cylinder sheds above Re 47. An inviscid one is steady below its critical Mach number
        // of 0.4.
        public("cylinder", &["cylinder"])
            .far(&["farfield"])
            .flows(Inviscid, &[(0.1, 0.)])
            .flows(Laminar(40.), &[(0.1, 0.)]),
        public("cylinder-quads", &["Cylinder"])
            .far(&["Farfield"])
            .flows(Inviscid, &[(0.2, 0.)])
            .flows(Laminar(40.), &[(0.01, 0.), (0.3, 0.)]),
        // The body is the part in no marker, and `wall` is the axis ahead of it. A plane of
        // symmetry prevents shedding.
        public("cylinder-half", &["unmarked"])
            .far(&["farfield"])
            .symmetry(&["symmetry", "wall"])
            .key("flow.length = 2")
            .flows(Inviscid, &[(0.3, 0.)])
            .flows(Laminar(100.), &[(0.1, 0.)]),
        // Blasius's layer is attached at any Reynolds number. Inviscid flow along a plate is
        // uniform, so it is turned onto the plate, through an attached shock.
        plate("flat-plate")
            .outlet("outlet")
            .key("flow.length = 0.3048")
            .flows(Laminar(1e5), &[(0.01, 0.)])
            .flows(Laminar(1.3e6), &[(0.2, 0.)]),
        plate("flat-plate-137x97")
            .far(&["outlet"])
            .flows(Inviscid, &[(2., -5.)])
            .flows(Laminar(1e6), &[(0.2, 0.)])
            .flows(Cold(1e5), &[(3., 0.)]),
        // A sphere's critical Mach number is 0.57. Its wake is steady and axisymmetric up to Re
        // 210, and at Mach 2 beyond Re 1,000.
        public("sphere-slice", &["wall"])
            .far(&["farfield"])
            .symmetry(&["symmetry_left", "symmetry_right"])
            .key("flow.length = 2")
            .flows(Inviscid, &[(0.3, 0.)])
            .flows(Laminar(100.), &[(0.05, 0.)])
            .flows(Laminar(300.), &[(2., 0.)])
            .flows(Cold(1000.), &[(8., 0.)]),
        // The box holds no body, so its floor is a plate.
        public("brick-pyramids", &["z_m"])
            .far(&["x_m", "z_p"])
            .outlet("x_p")
            .symmetry(&["y_m", "y_p"])
            .flows(Laminar(200.), &[(0.3, 0.)]),
        // As a planar duct, the nozzle chokes when its inflow reaches Mach 0.136. Back pressures
        // from 0.66 to 0.86 then hold a shock where it widens, which is a stable place for one.
        nozzle("nozzle")
            .outlet("OUTFLOW")
            .flows(Inviscid, &[(0.05, 0.)])
            .flows(Laminar(50.), &[(0.05, 0.)]),
        nozzle("nozzle-choked")
            .key("boundaries.OUTFLOW = { type = 'pressure-outlet', pressure = 0.8 }")
            .flows(Inviscid, &[(0.136, 0.)]),
        // With slip walls for its periodic sides this is a blade in a crooked duct. Its round
        // trailing edge and the duct's corners leave only slow viscous flow surely steady.
        public("turbine-cascade", &["airfoil"])
            .far(&["inflow"])
            .outlet("outflow")
            .boundaries("slip-wall", &["periodic_1", "periodic_2"])
            .key("flow.length = 0.037\nforces.boundaries = ['airfoil']")
            .flows(Laminar(30.), &[(0.05, 0.)]),
    ]
}

/// A mesh's name ends with about its largest aspect ratio, where that is not the script's default.
fn gmsh(name: &'static str, script: &'static str, parameters: &'static str) -> Body {
    Body::new(name, Source::Script { script, parameters }, &["wall"])
}

fn gmsh_2d() -> Vec<Body> {
    let open = |name, script, parameters| gmsh(name, script, parameters).far(&["far"]);
    let channel = |name, parameters| {
        gmsh(name, "channel", parameters).far(&["inlet"]).symmetry(&["symmetry"])
    };
    let thinnest = "first_height = 2.5e-8, growth = 1.3";
    vec![
        // As for the cylinders above. Above Mach 1 a cylinder does not shed at Re 500 either.
        open("gmsh-cylinder", "cylinder-o-grid", "")
            .flows(Inviscid, &[(0.01, 0.), (0.3, 0.)])
            .flows(Laminar(500.), &[(2., 0.)]),
        open("gmsh-cylinder-1e6", "cylinder-o-grid", thinnest)
            .flows(Inviscid, &[(0.2, 0.)])
            .flows(Laminar(20.), &[(0.01, 0.)]),
        open("gmsh-o-grid", "naca0012-o-grid", "")
            .flows(Inviscid, &[(0.01, 4.), (0.8, 1.25), (6., 5.)])
            .flows(Laminar(500.), &[(2., 10.)]),
        open("gmsh-o-grid-1e6", "naca0012-o-grid", thinnest)
            .flows(Inviscid, &[(0.5, 2.)])
            .flows(Laminar(1000.), &[(0.1, 3.)]),
        open("gmsh-c-grid", "naca0012-c-grid", "")
            .flows(Inviscid, &[(0.1, 5.), (0.85, 1.)])
            .flows(Laminar(5000.), &[(1.2, 5.)]),
        open("gmsh-c-grid-1e6", "naca0012-c-grid", "first_height = 4e-6")
            .flows(Inviscid, &[(0.7, 2.)])
            .flows(Laminar(5000.), &[(0.05, 0.)])
            .flows(Cold(1e4), &[(5., 5.)]),
        open("gmsh-c-split", "naca0012-c-grid", "split = 1")
            .flows(Inviscid, &[(0.8, 1.25)])
            .flows(Laminar(1000.), &[(0.01, 3.)]),
        open(
            "gmsh-c-split-1e6",
            "naca0012-c-grid",
            "split = 1, first_height = 6e-6, growth = 1.35, around = 64",
        )
        .flows(Inviscid, &[(0.3, 2.)])
        .flows(Laminar(1000.), &[(0.5, 3.)]),
        // Camber adds about 4° to the incidence.
        open("gmsh-hybrid", "naca4412-hybrid", "")
            .flows(Inviscid, &[(0.01, 4.), (0.7, 0.)])
            .flows(Laminar(500.), &[(1.5, 4.)]),
        open("gmsh-hybrid-1e6", "naca4412-hybrid", "first_height = 2e-8, growth = 1.35")
            .flows(Inviscid, &[(0.3, 2.)])
            .flows(Laminar(1000.), &[(0.2, 1.)]),
        // The bow shock fits from Mach 2, and the boundary layer accelerates all the way.
        open("gmsh-blunt", "blunt-body", "").flows(Inviscid, &[(2., 0.), (8., 10.), (10., 0.)]),
        open("gmsh-blunt-200", "blunt-body", "first_height = 1e-4, growth = 1.08")
            .flows(Inviscid, &[(6., 0.)])
            .flows(Cold(1e5), &[(8., 0.)]),
        open("gmsh-blunt-1e6", "blunt-body", "first_height = 2e-8, growth = 1.2")
            .flows(Cold(1e4), &[(10., 0.)]),
        // Ni's subsonic, transonic and supersonic flows. Only the thinner bump leaves the last
        // unchoked.
        channel("gmsh-channel", "").outlet("outlet").flows(Inviscid, &[(0.01, 0.), (0.675, 0.)]),
        channel("gmsh-channel-thin", "thickness = 0.04")
            .far(&["outlet"])
            .flows(Inviscid, &[(1.65, 0.)]),
        // The bubble behind the bump is steady at so low a Reynolds number.
        channel("gmsh-channel-1e6", "first_height = 2.5e-8, growth = 1.25")
            .outlet("outlet")
            .flows(Inviscid, &[(0.5, 0.)])
            .flows(Laminar(500.), &[(0.3, 0.)]),
    ]
}

fn gmsh_3d() -> Vec<Body> {
    let sphere = |name, parameters| gmsh(name, "sphere-prisms", parameters).far(&["far"]);
    let half = |name, script, parameters| {
        gmsh(name, script, parameters).far(&["far"]).symmetry(&["symmetry"])
    };
    let bump = |name, parameters| half(name, "swept-bump", parameters).far(&["inlet", "outlet"]);
    let wing =
        |name, parameters| half(name, "wing-hexahedra", parameters).key("forces.lift_axis = 'y'");
    vec![
        // As for the slice of a sphere above.
        sphere("gmsh-sphere", "")
            .flows(Inviscid, &[(0.3, 0.)])
            .flows(Laminar(100.), &[(0.01, 0.)])
            .flows(Laminar(300.), &[(2., 0.)]),
        sphere("gmsh-sphere-1e6", "first_height = 2e-7, growth = 1.35, size = 0.15")
            .flows(Laminar(100.), &[(0.3, 0.)]),
        // The slopes stay under 5°, so shocks are weak, and any laminar bubble is thin and closed.
        bump("gmsh-bump", "").flows(Inviscid, &[(2., 0.)]).flows(Laminar(2000.), &[(0.1, 0.)]),
        bump("gmsh-bump-1e6", "first_height = 1e-7, growth = 1.35, size = 0.09")
            .flows(Laminar(5000.), &[(0.5, 0.)]),
        // These flows are the section's in 2D.
        wing("gmsh-wing", "").flows(Inviscid, &[(0.8, 1.25)]),
        wing("gmsh-wing-1e6", "first_height = 4e-6")
            .flows(Inviscid, &[(0.3, 2.)])
            .flows(Laminar(1000.), &[(0.3, 3.)]),
        // A slender body with a pointed tail keeps its flow attached at small incidences.
        half("gmsh-spindle", "spindle-tetrahedra", "")
            .flows(Inviscid, &[(0.01, 0.), (3., 2.)])
            .flows(Laminar(200.), &[(0.5, 5.)]),
    ]
}

fn generated() -> Vec<Body> {
    let aerofoil = |name, keys| Body::new(name, Source::Generated(keys), &["airfoil"]);
    vec![
        aerofoil("own-naca0012", "generate = 'aerofoil', cells = 5000")
            .flows(Inviscid, &[(0.3, 10.), (8., 10.)])
            .flows(Laminar(50.), &[(0.01, 10.)]),
        aerofoil(
            "own-naca2412-layers",
            "generate = 'aerofoil', naca = '2412', cells = 8000, first_height = 0.001, growth = 1.3",
        )
        .flows(Laminar(5000.), &[(0.3, 1.), (2., 1.)]),
        Body::new(
            "own-cylinder",
            Source::Generated("generate = 'cylinder', cells = 5000"),
            &["cylinder"],
        )
        .flows(Inviscid, &[(0.01, 0.)])
        .flows(Laminar(500.), &[(8., 0.)]),
    ]
}
