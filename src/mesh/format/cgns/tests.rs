//! Two files from the CGNS library, as they are and with their trees changed as other writers would.

use super::tree::{Data, Node, Tree};
use crate::Result;
use crate::mesh::Mesh;

const MIXED: &[u8] = include_bytes!("../../../../tests/data/cgns/mixed-hdf5.cgns");
const BLOCKS: &[u8] = include_bytes!("../../../../tests/data/cgns/blocks-adf.cgns");

fn read(file: &[u8]) -> Result<Mesh> {
    crate::mesh::format::parse(file, "mesh".as_ref())?.build()
}

/// Each edit is `path = values`, or a path alone to remove that node. A new node has its label
/// after a `:`. Paths start below the base, and `;` separates edits.
fn edited(file: &[u8], edits: &str) -> Result<Mesh> {
    let mut tree = super::load(file).unwrap().unwrap();
    for edit in edits.split(';') {
        let (path, values) = edit.split_once('=').unzip();
        let mut names: Vec<_> = path.unwrap_or(edit).trim().split('/').collect();
        let removed = values.is_none().then(|| names.pop().unwrap());
        let node = names.into_iter().fold(&mut tree.root.children[0], child);
        node.children.retain(|child| Some(&*child.name) != removed);
        if let Some(values) = values {
            let words = || values.split_whitespace();
            let integers = words().map(str::parse).collect::<Result<_, _>>().map(Data::Integers);
            let reals = words().map(str::parse).collect::<Result<_, _>>().map(Data::Reals);
            node.data = integers.or(reals).unwrap_or_else(|_| Data::Text(values.trim().into()));
        }
    }
    super::mesh(&tree)?.build()
}

fn child<'a>(parent: &'a mut Node, name: &str) -> &'a mut Node {
    let (name, label) = name.split_once(':').unwrap_or((name, ""));
    if parent.named(name).is_none() {
        parent.children.push(Node { name: name.into(), label: label.into(), ..Node::default() });
    }
    parent.children.iter_mut().find(|child| child.name == name).unwrap()
}

/// The volume, and the area of each boundary that starts with one of these names.
#[track_caller]
fn assert_measures(mesh: &Mesh, volume: f64, areas: &[(&str, f64)]) {
    assert!((mesh.cell_volumes().iter().sum::<f64>() - volume).abs() < 1e-12);
    for (name, area) in areas {
        let boundaries = mesh.boundary_names().iter().zip(mesh.faces_by_boundary());
        let faces = boundaries.filter(|(own, _)| own.starts_with(name)).flat_map(|(_, all)| all);
        let found: f64 = faces.map(|face| mesh.face_geometry(face).area()).sum();
        assert!((found - area).abs() < 1e-12, "{name} in\n{}", mesh.describe());
    }
}

#[track_caller]
fn assert_mixed(mesh: &Mesh) {
    assert_eq!((mesh.cell_count(), mesh.face_count()), (4, 17));
    assert_measures(mesh, 11.0 / 6.0, &[("floor", 2.5), ("roof", 2_f64.sqrt())]);
}

#[track_caller]
fn assert_blocks(mesh: &Mesh) {
    assert_eq!((mesh.cell_count(), mesh.nodes().len()), (8, 30));
    assert_measures(mesh, 8.0, &[("floor", 8.0), ("inlet", 2.0), ("outlet", 2.0), ("block", 16.0)]);
}

#[test]
fn an_unstructured_zone_has_its_faces_named_in_any_of_the_standard_ways() {
    assert_mixed(&read(MIXED).unwrap());
    let bare = "fluid/ZoneBC/floor/PointRange; fluid/ZoneBC/floor/GridLocation";
    for edits in [
        "fluid/all/ElementStartOffset".to_owned(),
        format!("{bare}; fluid/ZoneBC/floor/ElementRange = 5 7"),
        format!("{bare}; fluid/ZoneBC/floor/ElementList = 7 5 6"),
        format!("{bare}; fluid/ZoneBC/floor/PointList = 1 2 3 4 10 11 12"),
        "fluid/ZoneBC/floor/PointRange; fluid/ZoneBC/floor/PointList = 5 6 7".to_owned(),
        "fluid/ZoneBC/top:BC_t/PointRange = 5 9; fluid/ZoneBC/top/F:FamilyName_t = /Base/roof; fluid/roof".to_owned(),
    ] {
        assert_mixed(&edited(MIXED, &edits).expect(&edits));
    }
}

#[test]
fn a_face_with_all_its_nodes_in_two_lists_goes_to_the_one_that_needs_it() {
    // The tetrahedron's base has only nodes of its other faces, and is all that uses node 12 in `floor`.
    let edits = "fluid/ZoneBC/floor/PointRange; fluid/ZoneBC/floor/GridLocation; \
        fluid/ZoneBC/floor/PointList = 1 2 3 4 10 11 12; fluid/ZoneBC/tip:BC_t/PointList = 2 6 10 12";
    let tip = 0.5 + 3_f64.sqrt() / 2.0;
    assert_measures(&edited(MIXED, edits).unwrap(), 11.0 / 6.0, &[("floor", 2.5), ("tip", tip)]);
}

#[test]
fn polyhedra_of_standard_shapes_are_read_with_offsets_or_with_counts() {
    let cube = "fluid = 12 2 0; fluid/all = 22 0; fluid/all/ElementRange = 1 10; fluid/roof = 23 0; \
        fluid/roof/ElementRange = 11 12; fluid/ZoneBC/floor/PointRange = 1 1";
    let offsets = "fluid/all/ElementStartOffset = 0 4 8 12 16 20 24 27 30 33 36; \
        fluid/all/ElementConnectivity = 1 2 3 4 5 6 7 8 1 2 6 5 2 3 7 6 3 4 8 7 4 1 5 8 5 6 9 6 7 9 7 8 9 8 5 9; \
        fluid/roof/ElementStartOffset = 0 6 11; fluid/roof/ElementConnectivity = -1 2 3 4 5 6 7 8 -2 9 10";
    let counts = "fluid/all/ElementStartOffset; fluid/all/ElementConnectivity = 4 1 2 3 4 4 5 6 7 8 \
        4 1 2 6 5 4 2 3 7 6 4 3 4 8 7 4 4 1 5 8 3 5 6 9 3 6 7 9 3 7 8 9 3 8 5 9; \
        fluid/roof/ElementConnectivity = 6 -1 2 3 4 5 6 5 7 8 -2 9 10";
    for lists in [offsets, counts] {
        let mesh = edited(MIXED, &format!("{cube}; {lists}")).unwrap();
        assert_measures(&mesh, 7.0 / 6.0, &[("floor", 1.0), ("unmarked", 4.0 + 2_f64.sqrt())]);
    }
    let one = "fluid = 12 1 0; fluid/roof/ElementRange = 11 11; \
        fluid/roof/ElementConnectivity = 9 -1 3 4 5 6 7 8 9 10";
    let error = edited(MIXED, &format!("{cube}; {counts}; {one}")).unwrap_err();
    assert!(error.to_string().contains("general polyhedron"), "{error}");
}

#[test]
fn structured_zones_are_joined_and_named_in_any_of_the_standard_ways() {
    let mesh = read(BLOCKS).unwrap();
    assert_blocks(&mesh);
    assert!(mesh.notes().is_empty());
    for edits in [
        "left/ZoneGridConnectivity",
        "left/ZoneGridConnectivity; right/ZoneGridConnectivity",
        "left/ZoneBC/inlet/PointRange = 1 3 2 1 1 1",
        "right/ZoneBC/outlet/GridLocation = FaceCenter",
        "right/ZoneBC/outlet/GridLocation = CellCenter; right/ZoneBC/outlet/PointRange = 1 2 1 2 2 1",
        "right/ZoneBC/outlet/PointRange; right/ZoneBC/outlet/PointList = 1 3 1 2 3 1",
        "left/ZoneBC/inlet/PointRange; left/ZoneBC/inlet/PointList = 1 1 1 1 2 1 1 3 1 1 1 2 1 2 2 1 3 2",
        "left/ZoneBC/edge:BC_t/PointRange = 1 1 1 3 1 1",
    ] {
        assert_blocks(&edited(BLOCKS, edits).expect(edits));
    }
}

#[test]
fn a_2d_zone_has_two_indices_and_its_periodic_sides_are_boundaries() {
    let mut edits = "right; left = 3 2 2 1 0 0; left/GridCoordinates/CoordinateZ; left/ZoneBC/kmin; \
        left/GridCoordinates/CoordinateX = 0.0 1 3 0 1 3; left/GridCoordinates/CoordinateY = 0.0 0 0 2 2 2; \
        left/ZoneBC/inlet/PointRange = 1 1 1 2; left/ZoneGridConnectivity/cut"
        .to_owned();
    for (name, j) in [("lower", 1), ("upper", 2)] {
        let link = format!("left/ZoneGridConnectivity/{name}:GridConnectivity1to1_t");
        edits += &format!("; {link}/PointRange = 1 {j} 3 {j}");
        edits += &format!("; {link}/P:GridConnectivityProperty_t/P:Periodic_t = 0");
    }
    let mesh = edited(BLOCKS, &edits).unwrap();
    assert_eq!(mesh.boundary_names(), ["inlet", "lower", "upper", "block1-imax"]);
    assert_measures(&mesh, 6.0, &[("inlet", 2.0), ("lower", 3.0), ("upper", 3.0)]);
}

#[test]
#[rustfmt::skip]
fn a_bad_tree_is_refused_with_its_cause() {
    for (file, edits, words) in [
        (MIXED, "fluid", "no CGNS zone"),
        (MIXED, "other:Zone_t/T:ZoneType_t = Unstructured", "2 zones"),
        (MIXED, "fluid = 13 4 0", "CoordinateX has 12 values for 13 nodes"),
        (MIXED, "fluid = 12 5 0", "promises 5 cells"),
        (MIXED, "fluid/GridCoordinates", "has no GridCoordinates"),
        (MIXED, "fluid/GridCoordinates/CoordinateX; fluid/GridCoordinates/CoordinateY", "Cartesian"),
        (MIXED, "fluid/GridCoordinates/CoordinateX = 0 0 NaN 0 0 0 0 0 0 0 0 0", "node 3 the value NaN"),
        (MIXED, "fluid/roof = 6 0", "high-order"),
        (MIXED, "fluid/roof = 99 0", "unknown type 99"),
        (MIXED, "fluid/roof/ElementRange = 7 10", "element numbers of \"all\""),
        (MIXED, "fluid/roof/ElementRange = 8 9000000000000", "does not fit"),
        (MIXED, "fluid/roof/ElementRange = 8 10", "does not fit"),
        (MIXED, "fluid/roof/ElementConnectivity = 5 6 9 6 7 9 7 8 9 8 5 0", "element 11 the node 0"),
        (MIXED, "fluid/ZoneBC/floor/PointRange = 5 12", "lists element 12"),
        (MIXED, "fluid/ZoneBC/floor/PointRange = 5 9000000000000", "more than the zone has"),
        (MIXED, "fluid/ZoneBC/twice:BC_t/ElementList = 5", "is also in \"floor\""),
        (BLOCKS, "left/GridCoordinates/R:Rind_t = 1 1 0 0 0 0", "rind"),
        (BLOCKS, "left/ZoneBC/inlet/PointRange = 1 1 1 1 4 2", "[1, 4, 2], outside"),
        (BLOCKS, "left/ZoneBC/inlet/PointRange = 2 1 1 2 3 2", "not on a side"),
        (BLOCKS, "left/ZoneGridConnectivity/cut = nowhere", "names a zone"),
        (BLOCKS, "left/ZoneGridConnectivity/cut/Transform = 2 1 3", "leaves its donor"),
        (BLOCKS, "left/ZoneGridConnectivity/cut/PointRangeDonor = 3 3 1 1 3 2", "do not coincide"),
        (BLOCKS, "left/ZoneGridConnectivity/o:GridConnectivity_t = right", "\"Overset\""),
    ] {
        let message = edited(file, edits).expect_err(edits).to_string();
        assert!(message.contains(words) && message.contains("help: "), "{edits} gave\n{message}");
    }
}

#[test]
fn a_link_is_named() {
    let mut file = BLOCKS.to_vec();
    let label = file.windows(17).position(|bytes| bytes == b"GridCoordinates_t").unwrap();
    // The data type is 60 bytes after the label.
    file[label + 60..][..2].copy_from_slice(b"LK");
    let error = read(&file).unwrap_err().to_string();
    assert!(error.contains("/Base/left/GridCoordinates is a link"), "{error}");
}

#[test]
fn a_file_that_is_cut_short_is_refused_as_truncated() {
    for file in [MIXED, BLOCKS] {
        // ADF pads its last block.
        for length in (32..file.len() - 4096).step_by(61) {
            let error = read(&file[..length]).unwrap_err().to_string();
            assert!(error.contains("truncated"), "{length}: {error}");
        }
    }
}

#[track_caller]
fn is_sound(result: Result<Mesh>) -> bool {
    match &result {
        Ok(mesh) => assert!(mesh.cell_volumes().iter().all(|&volume| volume > 0.0)),
        Err(error) => assert!(error.to_string().contains("help: "), "{error}"),
    }
    result.is_ok()
}

#[test]
fn random_damage_to_a_file_gives_a_sound_mesh_or_a_refusal_with_help() {
    let mut random = fastrand::Rng::with_seed(16);
    for file in [MIXED, BLOCKS] {
        let trial = |_: &usize| {
            let mut file = file.to_vec();
            for _ in 0..random.usize(1..6) {
                let at = random.usize(..file.len());
                file[at] = [random.u8(..), 0xFF, b'F', file[at] ^ 1][random.usize(..4)];
            }
            is_sound(read(&file))
        };
        // Some damage must fall where it does no harm, and some must be found.
        assert!((1..1500).contains(&(0..1500).filter(trial).count()));
    }
}

/// Checksums and tags stop most damage to a file before it reaches the mesh's own numbers.
#[test]
fn random_numbers_in_a_tree_give_a_sound_mesh_or_a_refusal_with_help() {
    fn shake(node: &mut Node, random: &mut fastrand::Rng) {
        if let (Data::Integers(values), 0) = (&mut node.data, random.u8(..8)) {
            let wild = random.choice([i64::MIN, i64::MAX, 1 << 32, 20, 22, 23]).unwrap();
            let at = random.usize(..values.len());
            match random.u8(..4) {
                0 => values.truncate(at),
                1 => values[at] = wild,
                _ => values[at] = random.i64(-3..14),
            }
        }
        node.children.retain(|_| random.u8(..50) > 0);
        node.children.iter_mut().for_each(|child| shake(child, random));
    }
    let mut random = fastrand::Rng::with_seed(6);
    for file in [MIXED, BLOCKS] {
        let whole = super::load(file).unwrap().unwrap().root;
        let trial = |_: &usize| {
            let mut tree = Tree { root: whole.clone(), links: Vec::new() };
            shake(&mut tree.root, &mut random);
            is_sound(super::mesh(&tree).and_then(|mesh| mesh.build()))
        };
        assert!((100..4900).contains(&(0..5000).filter(trial).count()));
    }
}
