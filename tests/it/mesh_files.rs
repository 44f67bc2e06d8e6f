//! Mesh files as other programs really write them: Gmsh, meshio and SU2's test cases.

use std::path::{Path, PathBuf};
use std::process::Command;

use fcfv::Mesh;
use tempfile::TempDir;

use crate::su2_mesh::Su2Mesh;
use crate::support::{Sandbox, is_present};
use crate::twins;

/// A 2 × 1 rectangle: triangles on the left, and quadrilaterals, turned over, on the right.
const RECTANGLE: &str = "
Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0, 0, 0.4}; Point(3) = {2, 0, 0, 0.4};
Point(4) = {2, 1, 0, 0.4}; Point(5) = {1, 1, 0, 0.4}; Point(6) = {0, 1, 0, 0.4};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve{2, 3, 4, 7} = 3; Transfinite Surface{2}; Recombine Surface{2};
";
const WALLS: &str = r#"Physical Curve("lower wall", 3) = {1, -2}; Physical Curve(8) = {3:6};"#;
const FLUID: &str = r#"Physical Surface("fluid") = {1, 2};"#;

/// Makes a 2 × 1 × 2 box of the rectangle: prisms and hexahedra, then pyramids and tetrahedra.
const BOX: &str = "
a[] = Extrude {0, 0, 1} { Surface{1, 2}; Layers{2}; Recombine; };
b[] = Extrude {0, 0, 1} { Surface{a[0], a[6]}; };
skin[] = Abs(CombinedBoundary{ Volume{:}; });
skin[] -= {1, 2};
Physical Surface(\"floor\") = {1, 2}; Physical Surface(\"rest\") = skin[];
";
const VOLUME: &str = r#"Physical Volume("fluid") = Volume{:};"#;

const FORMATS: [&str; 5] =
    ["-format msh22", "-format msh22 -bin", "-format msh40", "-format msh41", "-format msh41 -bin"];

/// A folder to run outside programs in.
struct Workshop(TempDir);

impl Workshop {
    fn with(programs: &[&str]) -> Option<Self> {
        let paths = std::env::var_os("PATH").unwrap_or_default();
        let present = programs.iter().all(|program| {
            let mut folders = std::env::split_paths(&paths);
            is_present(program, folders.any(|path| path.join(program).is_file()))
        });
        present.then(|| Self(tempfile::tempdir().unwrap()))
    }

    /// Runs a command line, and reads the file it makes.
    fn run(&self, line: &str, made: &str) -> fcfv::Result<Mesh> {
        let mut words = line.split_whitespace();
        let mut command = Command::new(words.next().unwrap());
        let output = command.args(words).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
        Mesh::read(self.0.path().join(made))
    }

    /// Meshes a script as `mesh.msh`.
    fn gmsh(&self, script: &[&str], options: &str) -> fcfv::Result<Mesh> {
        std::fs::write(self.0.path().join("in.geo"), script.join("\n") + "\n").unwrap();
        self.run(&format!("gmsh in.geo -3 {options} -o mesh.msh"), "mesh.msh")
    }
}

/// Checks that the description has each of `facts`, however it is spaced.
#[track_caller]
fn assert_describes(mesh: &Mesh, facts: &[&str]) {
    let description = mesh.describe();
    let words = description.split_whitespace().collect::<Vec<_>>().join(" ");
    for fact in facts {
        assert!(words.contains(fact), "no {fact:?} in\n{description}");
    }
}

#[track_caller]
fn assert_rectangle(mesh: &Mesh) {
    assert_eq!(mesh.boundary_names(), ["lower wall", "8"]);
    let facts = [
        "triangles, 4 quadrilaterals) ",
        "extent x 0 to 2, y 0 to 1 area 2 ",
        "length 2, x 0 to 2, y 0 8 ",
        "length 4, x 0 to 2, y 0 to 1",
    ];
    assert_describes(mesh, &facts);
}

#[track_caller]
fn assert_box(mesh: &Mesh) {
    assert_eq!(mesh.boundary_names(), ["floor", "rest"]);
    let facts = [
        "tetrahedra, 8 hexahedra, ",
        " prisms, 4 pyramids) ",
        "volume 4 ",
        "area 2, x 0 to 2, y 0 to 1, z 0 rest ",
        "area 14, ",
    ];
    assert_describes(mesh, &facts);
}

#[track_caller]
fn assert_refused(result: fcfv::Result<Mesh>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn every_format_of_gmsh_gives_the_same_3d_mesh() {
    let Some(shop) = Workshop::with(&["gmsh"]) else {
        return;
    };
    // Parametric nodes, sparse tags, and a volume in two groups.
    let extras = "Mesh.SaveParametric = 1; Mesh.FirstNodeTag = 70000; Physical Volume(99) = {1};";
    let plain = shop.gmsh(&[RECTANGLE, BOX, VOLUME], "-format su2").unwrap();
    assert_box(&plain);
    for format in FORMATS {
        let mesh = shop.gmsh(&[RECTANGLE, BOX, VOLUME, extras], format).unwrap();
        assert_box(&mesh);
        assert_eq!(mesh.face_count(), plain.face_count(), "{format}");
    }
}

#[test]
fn a_2d_mesh_is_read_whatever_else_gmsh_saves_with_it() {
    let Some(shop) = Workshop::with(&["gmsh"]) else {
        return;
    };
    let groups =
        r#"Physical Curve("cut") = {7}; Physical Point(1) = {1}; Physical Surface(77) = {-2};"#;
    let in_x_z = "Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{1, 2}; }";
    for (extra, options) in [
        (groups, "-format msh22"),
        (groups, "-format msh41 -save_all"),
        ("", "-format msh22 -bin -part 3 -part_ghosts"),
        ("", "-format msh41 -bin -part 3 -part_ghosts"),
        ("", "-format msh40 -part 2"),
    ] {
        assert_rectangle(&shop.gmsh(&[RECTANGLE, WALLS, FLUID, extra], options).unwrap());
    }
    let turned = shop.gmsh(&[RECTANGLE, WALLS, FLUID, in_x_z], "").unwrap();
    assert_rectangle(&turned);
    assert_describes(&turned, &["x-z plane"]);
}

#[test]
fn the_usual_slips_in_gmsh_are_refused_with_their_cures() {
    let Some(shop) = Workshop::with(&["gmsh"]) else {
        return;
    };
    let good = [RECTANGLE, WALLS, FLUID];
    let twice = [RECTANGLE, WALLS, FLUID, "Physical Curve(9) = {1};"];
    assert_refused(shop.gmsh(&[RECTANGLE], ""), "no physical groups");
    assert_refused(shop.gmsh(&[RECTANGLE, WALLS], ""), "Physical Surface");
    assert_refused(shop.gmsh(&[RECTANGLE, BOX], ""), "Physical Volume");
    assert_refused(shop.gmsh(&[RECTANGLE, BOX], "-format msh22"), "Physical Volume");
    assert_refused(shop.gmsh(&twice, "-bin"), "is also in \"lower wall\"");
    assert_refused(shop.gmsh(&good, "-order 2"), "-order 1");
    assert_refused(shop.gmsh(&good, "-format msh22 -save_all"), "Mesh.SaveAll");
    assert_refused(shop.gmsh(&good, "-format msh1"), "-format msh41");
    let cure = shop.run("gmsh mesh.msh -save -format msh41 -o new.msh", "new.msh");
    assert_eq!(cure.unwrap().boundary_names(), ["3", "8"]);
}

#[test]
fn su2_files_that_gmsh_cannot_write_whole_are_refused_with_the_true_cause() {
    let Some(shop) = Workshop::with(&["gmsh"]) else {
        return;
    };
    let turned =
        |axis| format!("Rotate {{{{{axis}}}, {{0, 0, 0}}, Pi / 2}} {{ Surface{{1, 2}}; }}");
    for (script, cause) in [
        (&[RECTANGLE][..], "add a Physical Curve"),
        (&[RECTANGLE, FLUID], "add a Physical Curve"),
        (&[RECTANGLE, BOX, "Delete Physicals;"], "add a Physical Surface"),
        (&[RECTANGLE, WALLS], "at most its boundary was saved"),
        (&[RECTANGLE, BOX], "at most its boundary was saved"),
        (&[RECTANGLE, WALLS, "Physical Surface(1) = {1};"], "add all of the fluid"),
        (&[RECTANGLE, WALLS, FLUID, &turned("1, 0, 0")], "lay in the x-z plane"),
        (&[RECTANGLE, WALLS, FLUID, &turned("0, 1, 0")], "lay in the y-z plane"),
    ] {
        assert_refused(shop.gmsh(script, "-format su2"), cause);
    }
}

#[test]
fn cgns_from_gmsh_has_the_names_of_the_physical_groups() {
    let Some(shop) = Workshop::with(&["gmsh"]) else {
        return;
    };
    let cgns = |script: &[&str], options: &str| {
        shop.gmsh(script, "").unwrap();
        shop.run(&format!("gmsh in.geo -3 {options} -o mesh.cgns"), "mesh.cgns")
    };
    assert_box(&cgns(&[RECTANGLE, BOX, VOLUME], "").unwrap());
    let walls = r#"Physical Curve("lower wall") = {1, 2}; Physical Curve(8) = {3, -4, 5, 6};"#;
    let flat = [RECTANGLE, walls, FLUID];
    assert_rectangle(&cgns(&flat, "").unwrap());
    assert_refused(cgns(&flat, "-order 2"), "high-order");
    assert_refused(cgns(&flat, "-part 2"), "2 zones");
}

#[test]
fn prisms_are_written_to_su2_as_gmsh_writes_them() {
    let Some(shop) = Workshop::with(&["gmsh"]) else {
        return;
    };
    let prisms = |file: &[u8]| {
        let lines = str::from_utf8(file).unwrap().lines().filter(|line| line.starts_with("13 "));
        Vec::from_iter(lines.map(|line| line.trim().to_owned()))
    };
    let mut ours = Vec::new();
    shop.gmsh(&[RECTANGLE, BOX, VOLUME], "-format su2").unwrap().write_su2(&mut ours).unwrap();
    let theirs = prisms(&std::fs::read(shop.0.path().join("mesh.msh")).unwrap());
    assert!(theirs.len() > 10);
    assert_eq!(prisms(&ours), theirs);
}

#[test]
fn meshes_converted_by_meshio_are_read() {
    let Some(shop) = Workshop::with(&["gmsh", "meshio"]) else {
        return;
    };
    let convert = |format: &str| {
        let line = format!("meshio convert mesh.msh new.msh -o {format}");
        shop.run(&line, "new.msh").unwrap()
    };
    shop.gmsh(&[RECTANGLE, BOX, VOLUME], "").unwrap();
    assert_box(&convert("gmsh22"));
    assert_box(&convert("gmsh22 --ascii"));
    shop.gmsh(&[RECTANGLE, WALLS, FLUID], "").unwrap();
    assert_rectangle(&convert("gmsh"));
    // meshio can write SU2 only without boundaries.
    shop.gmsh(&[RECTANGLE, BOX, "Delete Physicals;", VOLUME], "").unwrap();
    let mesh = shop.run("meshio convert mesh.msh new.su2", "new.su2").unwrap();
    assert_eq!(mesh.boundary_names(), ["unmarked"]);
    assert_describes(&mesh, &["volume 4 ", "area 16, "]);
}

fn real_meshes() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/meshes");
    is_present("the folder of real meshes", folder.is_dir()).then_some(folder)
}

#[test]
fn real_meshes_have_their_published_cells_and_boundaries() {
    let Some(folder) = real_meshes() else { return };
    let read = |name: &str| Mesh::read(folder.join(format!("{name}.su2")));
    for (name, cells, boundaries) in [
        ("naca0012-inviscid", 10_216, "airfoil farfield"),
        ("naca0012-hybrid", 13_156, "airfoil farfield"),
        ("naca0012-15k", 15_006, "airfoil farfield"),
        ("naca0012-89k", 89_274, "airfoil farfield"),
        ("wedge", 3_626, "inlet lower outlet upper"),
        ("blunt-body", 3_060, "far wall"),
        ("cylinder", 26_192, "cylinder farfield"),
        ("cylinder-half", 2_818, "symmetry farfield wall unmarked"),
        ("flat-plate", 4_096, "farfield inlet outlet symmetry wall"),
        ("sphere-slice", 8_454, "symmetry_left symmetry_right farfield wall"),
        ("brick-pyramids", 72_625, "x_m x_p y_m y_p z_m z_p"),
        ("onera-m6-coarse", 255_128, "wing symmetry farfield"),
    ] {
        let mesh = read(name).unwrap();
        assert_eq!(mesh.cell_count(), cells, "{name}");
        assert_eq!(mesh.boundary_names().join(" "), boundaries, "{name}");
    }
    assert_refused(read("high-order"), "high-order.su2:9:");
    assert_refused(read("high-order"), "curved");
    assert_refused(read("two-zones"), "2 zones");
}

#[test]
fn real_cgns_files_have_the_cells_and_faces_of_their_sections() {
    let Some(folder) = real_meshes() else { return };
    let read = |name: &str| Mesh::read(folder.join(name)).unwrap();
    for (name, cells, faces) in [
        ("wedge.cgns", 3_626, "inlet 49,lower 74,outlet 49,upper 74"),
        (
            "bump.cgns",
            3_520,
            "bump 40,inlet 40,lower_downstream 24,lower_upstream 24,outlet 40,upper 88",
        ),
        (
            "cylinder-3d.cgns",
            27_591,
            "OUT 128,WALL 512,IN 128,CYLINDER_DOWN 1040,CYLINDER_UP 1040,SIDE 1260",
        ),
    ] {
        let (mesh, faces) = (read(name), Vec::from_iter(faces.split(',')));
        assert_eq!((mesh.cell_count(), mesh.boundary_names().len()), (cells, faces.len()));
        assert_describes(&mesh, &faces);
    }
}

#[test]
fn generated_meshes_have_the_cells_and_boundaries_that_were_written() {
    for (file, cells, boundaries) in [
        (twins::wedge(), 75 * 50, "inlet lower outlet upper"),
        (twins::blunt_body(), 60 * 40, "far wall"),
        (twins::flat_plate(), 64 * 64, "farfield inlet outlet symmetry wall"),
        (twins::c_grid(), 2 * 68 * 64, "airfoil farfield"),
        (twins::onera_wing(), 2 * 24 * 12 * 9, "farfield symmetry wing"),
    ] {
        let mesh = Mesh::read(file.path()).unwrap();
        assert_eq!(mesh.cell_count(), cells, "{boundaries}");
        assert_eq!(mesh.boundary_names().join(" "), boundaries);
    }
    let slice = Mesh::read(twins::sphere_slice().path()).unwrap();
    assert_eq!(slice.boundary_names().join(" "), "farfield symmetry_left symmetry_right wall");
    assert_describes(&slice, &[" tetrahedra, ", " prisms, ", " pyramids) "]);
}

#[test]
fn su2s_extra_sections_are_skipped_and_its_curved_cells_and_zones_are_refused() {
    let sandbox = Sandbox::new();
    let read = |name: &str, text: &str| {
        sandbox.write(name, text);
        Mesh::read(sandbox.path(name))
    };
    let plain = Su2Mesh::square(2).text().unwrap();
    let mesh = read("plain.su2", &plain).unwrap();
    let extras = "NPERIODIC= 1\nPERIODIC_INDEX= 0\n0 0 0\n0 0 0\n0 0 0\nFFD_NBOX= 1\nFFD_NLEVEL= 1\n\
                  FFD_TAG= BOX\nFFD_CORNER_POINTS= 4\n0 0\n1 0\n1 1\n0 1\n";
    assert_eq!(read("ffd.su2", &format!("{plain}{extras}")).unwrap(), mesh);
    // The markers are in the order of their names, so this leaves `top` out.
    let unmarked = plain.split("MARKER_TAG= top").next().unwrap().replace("NMARK= 4", "NMARK= 3");
    assert_eq!(
        read("open.su2", &unmarked).unwrap().boundary_names().join(" "),
        "bottom left right unmarked"
    );
    let curved = "%\n% One quadratic cell\n%\nNDIME= 2\nNELEM= 1\n209 0 1 2 3 4 5 6 7 8 0\n";
    assert_refused(read("high-order.su2", curved), "high-order.su2:6:");
    assert_refused(read("high-order.su2", curved), "curved");
    let zones = format!("NZONE= 2\nIZONE= 1\n{plain}IZONE= 2\n{plain}");
    assert_refused(read("two-zones.su2", &zones), "2 zones");
}

#[track_caller]
fn assert_survives_being_written(original: &Path) {
    let mesh = Mesh::read(original).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("sphère à 9°.su2");
    mesh.write_su2(std::fs::File::create(&path).unwrap()).unwrap();
    assert_eq!(Mesh::read(&path).unwrap(), mesh);
}

#[test]
fn a_real_mixed_mesh_survives_being_written_to_a_path_with_spaces_and_accents() {
    let Some(folder) = real_meshes() else { return };
    assert_survives_being_written(&folder.join("sphere-slice.su2"));
}

#[test]
fn a_generated_mixed_mesh_survives_being_written_to_a_path_with_spaces_and_accents() {
    assert_survives_being_written(&twins::sphere_slice().path());
}
