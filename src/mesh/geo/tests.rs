use super::*;

const BOX: &str = r#"// Include "no such file"
DefineConstant[n = 2];
Include "the width.geo";
Point(1) = {0, 0, 0};
a[] = Extrude {width, 0, 0} { Point{1}; Layers{n}; };
b[] = Extrude {0, 1, 0} { Curve{a[1]}; Layers{n}; Recombine; };
Physical Curve("floor") = {a[1]};
Physical Surface("sheet") = {b[1]};
"#;

/// A folder with a script in it, and a cache.
struct Bench(tempfile::TempDir);

impl Bench {
    /// `None` if Gmsh is not installed.
    fn with_gmsh() -> Option<Self> {
        if Command::new("gmsh")
            .arg("--version")
            .output()
            .is_ok_and(|output| output.status.success())
        {
            return Some(Self::new());
        }
        assert!(std::env::var_os("CI").is_none(), "Gmsh is missing");
        eprintln!("skipped: Gmsh is missing");
        None
    }

    fn new() -> Self {
        let bench = Self(tempfile::Builder::new().prefix("-é $(a) ").tempdir().unwrap());
        bench.write("box.geo", BOX);
        bench.write("the width.geo", "width = 1;\n");
        bench
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn mesh(&self, program: &str, parameters: &[(&str, f64)]) -> Result<Mesh> {
        let parameters: Vec<_> =
            parameters.iter().map(|&(name, value)| (name.into(), value)).collect();
        let gmsh = Gmsh {
            program: program.into(),
            cache: Some(self.0.path().join("cache")),
            settings: vec![self.0.path().join(".gmsh-options")],
        };
        gmsh.mesh(&self.0.path().join("box.geo"), &parameters)
    }

    fn cached(&self) -> Vec<PathBuf> {
        fs::read_dir(self.0.path().join("cache"))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect()
    }
}

const ABSENT: &str = "fcfv-test-no-such-program";

#[test]
fn the_cache_serves_until_a_parameter_or_an_included_file_changes() {
    let Some(bench) = Bench::with_gmsh() else {
        return;
    };
    let mesh = bench.mesh("gmsh", &[("n", 3.0)]).unwrap();
    assert_eq!((mesh.dimension(), mesh.cell_count()), (2, 9));
    assert_eq!(bench.mesh(ABSENT, &[("n", 3.0)]).unwrap(), mesh);
    assert!(bench.mesh(ABSENT, &[("n", 4.0)]).is_err());

    let [entry] = &bench.cached()[..] else { panic!("{:?}", bench.cached()) };
    fs::write(entry, &fs::read(entry).unwrap()[..200]).unwrap();
    assert_eq!(bench.mesh("gmsh", &[("n", 3.0)]).unwrap(), mesh);

    bench.write("the width.geo", "width = 2;\n");
    assert_eq!(bench.mesh("gmsh", &[("n", 3.0)]).unwrap().bounding_box()[1][0], 2.0);
}

#[test]
fn the_cache_is_renewed_by_options_and_by_the_file_of_a_size_field() {
    let Some(bench) = Bench::with_gmsh() else {
        return;
    };
    let field = bench.0.path().join("sizes.dat");
    let lines = format!("Field[1] = Structured; Field[1].FileName = \"{}\";", field.display());
    bench.write("box.geo", &format!("{BOX}{lines}\nMerge \"the width.geo\";\n"));
    for file in ["box.geo.opt", "the width.geo.opt", "sizes.dat", ".gmsh-options"] {
        bench.mesh("gmsh", &[]).unwrap();
        bench.mesh(ABSENT, &[]).unwrap();
        bench.write(file, "Mesh.MeshSizeFactor = 0.5;\n");
        assert!(bench.mesh(ABSENT, &[]).is_err(), "{file}");
    }
    // The options also follow a script that has to be copied, for its byte-order mark.
    bench.write("box.geo", &format!("\u{feff}{BOX}"));
    bench.write("box.geo.opt", "Mesh.ScalingFactor = 3;\n");
    assert_eq!(bench.mesh("gmsh", &[]).unwrap().bounding_box()[1][0], 3.0);
}

#[test]
fn a_script_from_windows_with_a_volume_gives_a_3d_mesh() {
    let Some(bench) = Bench::with_gmsh() else {
        return;
    };
    let solid = "c[] = Extrude {0, 0, 1} { Surface{b[1]}; Layers{n}; Recombine; };\nPhysical Volume(9) = {c[1]};";
    bench.write("box.geo", &format!("\u{feff}{BOX}{solid}\n").replace('\n', "\r\n"));
    let mesh = bench.mesh("gmsh", &[]).unwrap();
    assert_eq!((mesh.dimension(), mesh.cell_count()), (3, 8));
}

#[test]
fn errors_of_gmsh_are_passed_on_and_nothing_is_cached() {
    let Some(bench) = Bench::with_gmsh() else {
        return;
    };
    bench.write("box.geo", &format!("{BOX}Point(99) = {{height, 0, 0}};\n"));
    let error = bench.mesh("gmsh", &[]).unwrap_err().to_string();
    assert!(error.contains("line 9") && error.contains("height"), "{error}");
    assert!(bench.cached().is_empty());
}

#[test]
fn a_missing_gmsh_is_met_with_how_to_install_it() {
    let error = Bench::new().mesh(ABSENT, &[]).unwrap_err().to_string();
    assert!(error.contains("apt install gmsh") && error.contains("pip install gmsh"), "{error}");
}

#[test]
fn parameters_that_would_have_no_effect_are_refused() {
    let error =
        Bench::new().mesh(ABSENT, &[("widht", 2.0), ("width", 2.0)]).unwrap_err().to_string();
    assert!(error.contains("did you mean \"width\"") && error.contains("would undo"), "{error}");
}

#[test]
fn a_script_that_computes_the_name_of_a_file_is_not_cached() {
    let bench = Bench::new();
    let fingerprint = |text| {
        bench.write("box.geo", text);
        Script::read(&bench.0.path().join("box.geo")).unwrap().fingerprint(&[], &[])
    };
    assert!(fingerprint("Include \"box.geo\"; /* Merge name; */").is_some());
    assert!(fingerprint("Include StrCat(name, \".geo\");").is_none());
    assert!(fingerprint("Field[1].FileName = StrCat(name, \".dat\");").is_none());
    assert!(fingerprint("size = GetEnv(\"SIZE\");").is_none());
}

#[test]
fn the_onera_m6_scripts_have_the_published_planform() {
    let Some(bench) = Bench::with_gmsh() else {
        return;
    };
    bench.write("box.geo", include_str!("../../../cases/onera-m6.geo"));
    assert_onera_planform(&bench.mesh("gmsh", &[("size", 0.1)]).unwrap());
    bench.write("box.geo", include_str!("../../../cases/turbulent/onera-m6.geo"));
    let mesh = bench.mesh("gmsh", &[("coarseness", 2.0), ("layers", 12.0)]).unwrap();
    assert_onera_planform(&mesh);
    let heights = mesh.faces_by_boundary().swap_remove(0).into_iter().map(|face| {
        mesh.cell_geometry(mesh.face(face).left).volume / mesh.face_geometry(face).area()
    });
    assert!((heights.fold(0.0, f64::max) / 2e-6 - 1.0).abs() < 0.01);
}

fn assert_onera_planform(mesh: &Mesh) {
    assert_eq!(mesh.boundary_names(), ["wing", "symmetry", "farfield"]);
    let wing = mesh
        .face_ids()
        .filter(|&face| mesh.face(face).right == crate::mesh::Neighbour::Boundary(0));
    let (mut area, mut span) = (0.0, 0_f64);
    for face in wing {
        area += 0.5 * mesh.face_geometry(face).area_vector[2].abs();
        span = mesh
            .face_nodes(face)
            .iter()
            .map(|&node| mesh.nodes()[node as usize][1])
            .fold(span, f64::max);
    }
    // The reference area leaves out the rounded tip, which adds about 1%.
    assert!(area > 1.15315 && area < 1.015 * 1.15315, "{area}");
    assert!((span - 1.50345).abs() < 5e-4, "{span}");
}
