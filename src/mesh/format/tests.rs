//! One small mesh, written in many ways: each must give the same mesh or a refusal that helps.

use crate::Result;
use crate::mesh::Mesh;

const SU2: &str = "\
NDIME= 2
NELEM= 3
9 0 1 2 3 0
5 1 4 5 1
5 1 5 2 2
NPOIN= 6
0 0 0
1.5 0 1
1.5 1 2
0 1 3
2 0 4
2 1 5
NMARK= 2
MARKER_TAG= a wall
MARKER_ELEMS= 2
3 0 1
3 1 4
MARKER_TAG= 7
MARKER_ELEMS= 4
3 4 5
3 5 2
3 2 3
3 3 0
";

const MSH2: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "a wall"
2 1 "fluid"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 1.5 0 0
3 1.5 1 0
4 0 1 0
5 2 0 0
6 2 1 0
$EndNodes
$Elements
10
1 15 2 0 1 1
2 1 2 1 1 1 2
3 1 2 1 1 2 5
4 1 2 7 2 5 6
5 1 2 7 2 6 3
6 1 2 7 2 3 4
7 1 2 7 2 4 1
8 3 2 1 1 1 2 3 4
9 2 2 1 1 2 5 6
10 2 2 1 1 2 6 3
$EndElements
"#;

/// With sparse tags and parametric nodes. Each number's type is marked, for `msh4` to encode.
const MSH4: &str = r#"$PhysicalNames
1
1 1 "a wall"
$EndPhysicalNames
$Entities
z0 z2 z1 z0
i1 r0 r0 r0 r2 r0 r0 z1 i-1 z0
i2 r0 r0 r0 r2 r1 r0 z1 i7 z0
i1 r0 r0 r0 r2 r1 r0 z1 i1 z2 i1 i-2
$EndEntities
$Nodes
z2 z6 z0 z4000000000
i1 i1 i1 z2
z10 z0
r0 r0 r0 r0.1
r1.5 r0 r0 r0.2
i2 i1 i0 z4
z4000000000 z4 z50 z6
r1.5 r1 r0
r0 r1 r0
r2 r0 r0
r2 r1 r0
$EndNodes
$Elements
z4 z9 z1 z9
i2 i1 i3 z1
z7 z10 z0 z4000000000 z4
i1 i2 i1 z4
z3 z50 z6
z4 z6 z4000000000
z5 z4000000000 z4
z6 z4 z10
i1 i1 i1 z2
z1 z10 z0
z2 z0 z50
i2 i1 i2 z2
z8 z0 z50 z6
z9 z0 z6 z4000000000
$EndElements
"#;

/// Format 4.0 gives an entity's tag before its dimension, and tags are `int`s on their rows.
const MSH40: &str = r#"$PhysicalNames
1
1 1 "a wall"
$EndPhysicalNames
$Entities
z1 z2 z1 z0
i1 r0 r0 r0 r0 r0 r0 z0
i1 r0 r0 r0 r2 r0 r0 z1 i1 z0
i2 r0 r0 r0 r2 r1 r0 z1 i7 z0
i1 r0 r0 r0 r2 r1 r0 z1 i1 z2 i1 i2
$EndEntities
$Nodes
z1 z6
i1 i2 i0 z6
i1 r0 r0 r0
i2 r1.5 r0 r0
i3 r1.5 r1 r0
i4 r0 r1 r0
i5 r2 r0 r0
i6 r2 r1 r0
$EndNodes
$Elements
z4 z9
i1 i1 i1 z2
i1 i1 i2
i2 i2 i5
i2 i1 i1 z4
i3 i5 i6
i4 i6 i3
i5 i3 i4
i6 i4 i1
i1 i2 i3 z1
i7 i1 i2 i3 i4
i1 i2 i2 z2
i8 i2 i5 i6
i9 i2 i6 i3
$EndElements
"#;

/// `binary` is whether it is big-endian, and the width of `size_t`.
fn msh4(version: &str, sections: &str, binary: Option<(bool, usize)>) -> Vec<u8> {
    let encode = |word: &str| {
        let (kind, value) = word.split_at(1);
        let Some((big_endian, width)) = binary else {
            return format!("{value} ").into_bytes();
        };
        let mut bytes = match kind {
            "r" => value.parse::<f64>().unwrap().to_le_bytes().to_vec(),
            "i" => value.parse::<i32>().unwrap().to_le_bytes().to_vec(),
            _ => value.parse::<u64>().unwrap().to_le_bytes()[..width].to_vec(),
        };
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    let header = binary.map_or("0 8".into(), |(_, width)| format!("1 {width}\ni1"));
    let mut file = Vec::new();
    for line in format!("$MeshFormat\n{version} {header}\n$EndMeshFormat\n{sections}").lines() {
        if line.starts_with(['i', 'r', 'z']) {
            file.extend(line.split(' ').flat_map(encode));
            file.extend(binary.is_none().then_some(b'\n'));
        } else {
            file.extend((binary.is_some() && line.starts_with("$End")).then_some(b'\n'));
            file.extend(line.bytes().chain(*b"\n"));
        }
    }
    file
}

fn msh4_text() -> String {
    String::from_utf8(msh4("4.1", MSH4, None)).unwrap()
}

fn every_format() -> Vec<Vec<u8>> {
    let layouts = [None, Some((false, 8)), Some((true, 8)), Some((false, 4))];
    let mut files = vec![SU2.into(), MSH2.into(), msh4("4", MSH40, layouts[1])];
    files.extend(layouts.map(|layout| msh4("4.1", MSH4, layout)));
    files
}

fn read(file: impl AsRef<[u8]>) -> Result<Mesh> {
    super::parse(file.as_ref(), "mesh".as_ref())?.build()
}

/// `text` with each `from>to` of `edits`, which `|` separates, applied once.
fn edited(text: &str, edits: &str) -> String {
    edits.split('|').fold(text.into(), |text: String, edit| {
        let (from, to) = edit.split_once('>').unwrap();
        assert!(text.contains(from), "no {from:?} to edit");
        text.replacen(from, to, 1)
    })
}

#[track_caller]
fn assert_clean(file: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(file.as_ref());
    let mut mesh = read(&file).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    mesh.notes.clear();
    assert_eq!(mesh, read(SU2).unwrap(), "{shown}");
}

/// Each row is the edits, the line that the refusal must name (or 0), and words it must have.
#[track_caller]
fn assert_refusals(text: &str, table: &[(&str, usize, &str)]) {
    for &(edits, line, words) in table {
        let message = read(edited(text, edits)).expect_err(edits).to_string();
        let has_line = line == 0 || message.contains(&format!("─ line {line}\n"));
        let helps = message.contains(words) && message.contains("help: ");
        assert!(has_line && helps, "{edits:?} gave\n{message}");
    }
}

#[test]
fn every_format_gives_the_same_mesh() {
    let mesh = read(SU2).unwrap();
    assert_eq!((mesh.cell_count(), mesh.face_count()), (3, 8));
    assert_eq!(mesh.boundary_names(), ["a wall", "7"]);
    every_format().iter().for_each(assert_clean);
}

#[test]
fn encodings_line_ends_and_spacing_do_not_matter() {
    for text in [SU2, MSH2, &msh4_text()] {
        for end in ["\r\n", "\r", "\r\r\n", "\n\n", " \t\n  "] {
            assert_clean(text.replace('\n', end));
        }
        assert_clean(text.replace(' ', "\t"));
        assert_clean(text.trim_end());
        assert_clean(text.replace("1.5", "0.15D+01"));
        assert_clean([b"% caf\xE9\n", text.as_bytes(), b"\x1A"].concat());
        let marked = format!("\u{FEFF}{text}");
        assert_clean(&marked);
        assert_clean(Vec::from_iter(marked.encode_utf16().flat_map(u16::to_le_bytes)));
        assert_clean(Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)));
    }
}

#[test]
fn su2_is_read_as_its_many_writers_write_it() {
    for edits in [
        "NELEM= 3>% cells\nnelem = 3 % three|4 5 1>4 5 1%one\n%|a wall>\"a wall\" % lower",
        "NDIME= 2>NZONE= 1\nIZONE= 1\nNDIME=2\nAOA_OFFSET= 0.0",
        "NPOIN= 6>NPOIN= 6 4",
        "2 3 0>2 3|4 5 1>4 5|5 2 2>5 2",
        "0 0 0>0 0|0 1\n1.5 1 2>0\n1.5 1|1 3>1|0 4>0|2 1 5>2 1",
        "9 0 1 2 3 0>9.0 0.0 1.0e0 2 3 0|2 1 5>2 1 5.000e+00",
        "3 3 0\n>3 3 0\nNPERIODIC= 1\nPERIODIC_INDEX= 0\n0 0 0\nFFD_NBOX= 1\nFFD_TAG= B\n1 2\n",
        "NMARK= 2>NMARK= 3\nMARKER_TAG= empty\nMARKER_ELEMS= 0",
        "NMARK= 2>NMARK= 3\nMARKER_TAG= SEND_RECEIVE\nMARKER_ELEMS= 1\nSEND_TO= 1\n1 4 0",
        "NMARK= 2>NMARK= 3\nMARKER_TAG= a wall\nMARKER_ELEMS= 1\n3 0 1",
        "9 0 1 2 3>9 0 3 2 1|5 1 5 2>5 1 2 5|3 1 4>3 4 1",
        "NPOIN= 6>NPOIN= 7|2 1 5>2 1 5\n1e99 9 6",
    ] {
        assert_clean(edited(SU2, edits));
    }
    let starts = ["NDIME", "NELEM", "NPOIN", "NMARK"].map(|keyword| SU2.find(keyword).unwrap());
    let section = |which: usize| &SU2[starts[which]..*starts.get(which + 1).unwrap_or(&SU2.len())];
    for order in [[0, 2, 1, 3], [3, 2, 1, 0], [1, 3, 0, 2]] {
        assert_clean(order.map(section).concat());
    }
}

#[test]
fn su2_is_written_with_its_angle_offsets_and_with_names_that_su2_can_refer_to() {
    let edits = "NDIME= 2>NDIME= 2\nAOA_OFFSET= 1.25\nAOS_OFFSET= -3|TAG= 7>TAG= a_wall";
    let mut mesh = read(edited(SU2, edits)).unwrap();
    let mut file = Vec::new();
    mesh.write_su2(&mut file).unwrap();
    assert!(file.starts_with(b"NDIME= 2\nAOA_OFFSET= 1.25\nAOS_OFFSET= -3.0\nNELEM"));
    assert_eq!(read(file).unwrap().boundary_names(), ["a_wall_2", "a_wall"]);
    mesh.boundary_names = vec!["flap (50%)".into(), "in,out".into()];
    assert_eq!(mesh.su2_names(), ["flap__50__", "in_out"]);
    let slip = read(edited(SU2, "NDIME= 2>NDIME= 2\nAOA_OFSET= 1")).unwrap();
    assert!(slip.notes()[0].contains("did you mean AOA_OFFSET?"));
}

#[test]
fn gmsh_extras_are_passed_over() {
    for edits in [
        "$Nodes>$Comments\n$Nodes 5\n$EndComments\nremark\n$Nodes",
        "10\n1 15>11\n11 1 2 0 9 1 6\n1 15",
        "10\n1 15>11\n1 15|2 5 6\n10>2 5 6\n11 2 2 2 1 6 5 2\n10",
        "8 3 2 1 1>8 3 5 1 1 2 1 -2|9 2 2 1 1>9 2 0",
    ] {
        assert_clean(edited(MSH2, edits));
    }
}

#[test]
fn a_group_inside_the_fluid_is_noted_and_is_no_boundary() {
    let file = edited(MSH2, "10\n1 15>11\n11 1 2 9 9 2 3\n1 15");
    assert_clean(&file);
    assert!(read(file).unwrap().notes()[0].contains("\"9\" that lie inside the fluid (1)"));
}

#[test]
fn faces_in_no_group_form_the_last_boundary() {
    let mesh = read(edited(SU2, "ELEMS= 2\n3 0 1>ELEMS= 1")).unwrap();
    assert_eq!(mesh.boundary_names(), ["a wall", "7", "unmarked"]);
    assert_eq!(mesh.extent_of(&mesh.faces_by_boundary()[2]), "x 0 to 1.5, y 0");
}

#[test]
#[rustfmt::skip]
fn a_bad_su2_file_is_refused_with_its_cause_and_line() {
    assert_refusals(SU2, &[
        ("NDIME= 2\n>", 0, "does not give its dimension"),
        ("NDIME= 2>NDIME= 4", 1, "must be 2 or 3"),
        ("NDIME= 2>NDIME= 3", 3, "only the boundary was saved"),
        ("NDIME= 2>NZONE= 2\nNDIME= 2", 1, "2 zones"),
        ("3 3 0\n>3 3 0\nNDIME= 2\n", 24, "several zones"),
        ("NELEM= 3>NELEM= 4", 6, "ends after 3 of the 4 cells"),
        ("NELEM= 3>NELEM= 2", 5, "more lines than the 2 cells"),
        ("NELEM= 3>NELEM= 99999999999", 2, "cannot hold"),
        ("NPOIN= 6>NPOIN= 18446744073709551622", 6, "the number of nodes"),
        ("NPOIN= 6>NPOIN= -6", 6, "the number of nodes"),
        ("NMARK= 2>NMARK= 3", 0, "promises 3 markers"),
        ("NMARK= 2>NMARK= 1", 0, "the file has 2"),
        ("MARKER_TAG= 7\n>", 18, "MARKER_TAG"),
        ("MARKER_TAG= 7>MARKERTAG= 7", 18, "MARKERTAG is not a keyword"),
        ("MARKER_TAG= 7>marker tag = 7", 18, "did you mean MARKER_TAG?"),
        ("MARKER_ELEMS= 4>MARKER_ELEMENTS= 4", 19, "did you mean MARKER_ELEMS?"),
        ("NDIME>NDIM", 1, "did you mean NDIME?"),
        ("NELEM>NELEMS", 2, "did you mean NELEM?"),
        ("NPOIN>NPOINTS", 6, "did you mean NPOIN?"),
        ("NMARK>NMRAK", 13, "did you mean NMARK?"),
        ("NELEM= 3>NDIM= 2\nNELEM= 2", 6, "more lines than the 2 cells"),
        ("3 3 0>3 3 -1", 23, "Physical Surface"),
        ("9 0 1>209 0 1", 3, "high-order"),
        ("5 1 4 5>22 1 4 5", 4, "high-order"),
        ("5 1 4 5>7 1 4 5", 4, "not a known cell"),
        ("5 1 4 5 1>5 1 4 1", 4, "too few numbers"),
        ("5 1 4 5 1>5 1 4 5 2 1", 4, "too many numbers"),
        ("5 1 4 5>5 1 4 6", 4, "subtract 1"),
        ("5 1 4 5>5 1 4 4294967301", 4, "too large"),
        ("5 1 4 5>5 1 4 4.5", 4, "a node number"),
        ("5 1 4 5>5 1 4 4", 4, "uses a node twice"),
        ("5 1 4 5>5 1 4 0", 4, "cell 1, a triangle at (1.16667, 0), has no volume"),
        ("1.5 1 2>NaN 1 2", 9, "not a finite number"),
        ("0 0 0>0 1.#INF 0", 7, "not a finite number"),
        ("1.5 1 2>1,5 1 2", 9, "decimals with a point"),
        ("1.5 1 2>1.5 2", 9, "too few numbers"),
        ("1.5 1 2>1.5 1 0.5", 0, "not in one coordinate plane"),
        ("1.5 1 2>1e200 1 2", 0, "must be within"),
        ("2 0 4>1 0 4", 0, "tangled"),
        ("NELEM= 3>NELEM= 4\n5 1 5 3 0", 6, "shared by 3 cells"),
        ("3 3 0>3 3 1", 23, "\"7\" at (0.75, 0.5) is not a face of any cell"),
        ("3 3 0>3 3 9", 23, "uses node 9"),
        ("3 3 0>3 1 0", 23, "\"7\" at (0.75, 0) is also in \"a wall\""),
        ("3 3 0>5 3 0 1", 23, "cannot be a boundary face of a 2D mesh"),
    ]);
}

#[test]
#[rustfmt::skip]
fn a_bad_gmsh_file_is_refused_with_its_cause_and_line() {
    assert_refusals(MSH2, &[
        ("2.2 0>3 0", 2, "-format msh41"),
        ("2.2 0>4.2 0", 2, "version 4.2"),
        ("$Nodes\n6>$Nodes\n5", 16, "holds more than its counts say"),
        ("$Nodes\n6>$Nodes\n7", 17, "found \"$EndNodes\""),
        ("$Nodes\n6>$Nodes\n6000000000", 0, "cannot hold"),
        ("4 0 1 0>4 0 1", 14, "the line ends"),
        ("4 0 1 0>4 0 inf 0", 14, "not a finite number"),
        ("4 0 1 0>3 0 1 0", 14, "node 3 is given twice"),
        ("6 2 1 0>6 2 1 1", 0, "Physical Volume"),
        ("2 5 6\n10>2 5 66\n10", 28, "element 9 uses node 66"),
        ("2 5 6\n10>2 5 1\n10", 28, "cell 9, a triangle"),
        ("2 5 6\n10>2 5 6 3\n10", 28, "the end of the line"),
        ("9 2 2>9 9 2", 28, "-order 1"),
        ("7 2 4 1>7 2 2 1", 26, "is also in \"a wall\""),
        ("$EndElements>$EndElements\n$MeshFormat", 0, "several meshes"),
        ("\n10\n>\n7\n|8 3 2 1 1 1 2 3 4\n9 2 2 1 1 2 5 6\n10 2 2 1 1 2 6 3\n>", 0, "boundary was saved"),
    ]);
    assert_refusals(&msh4_text(), &[
        ("1 -1 0>0 0|1 7 0>0 0|1 1 2 1 -2>0 0", 0, "no physical groups"),
        ("1 7 0>2 7 1 0", 0, "is also in"),
        ("2 6 0>2 5 0", 20, "more nodes than"),
        ("4 9 1 9>4 10 1 9", 0, "1 fewer elements"),
        ("2 1 3 1>1 1 3 1", 29, "2D elements belongs to a 1D entity"),
    ]);
}

#[test]
fn other_formats_are_named_with_a_way_to_convert_them() {
    for (start, name, words) in [
        (&b"    -1\n  2411\n"[..], "wing.unv", "gmsh FILE -save"),
        (b"\x1F\x8B\x08\0", "wing.su2.gz", "unpack"),
        (b"(0 \"Grid\")\n", "wing.msh", "Fluent"),
        (b"$NOD\n", "wing.msh", "-format msh41"),
        (b"\0\0\0", "WING.STL", "CAD model"),
        (b" \n", "wing.su2", "empty"),
        (b"x y\n0 0\n", "wing.su2", "neither"),
    ] {
        let error = super::parse(start, name.as_ref()).err().unwrap();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_file_cut_at_any_byte_is_refused() {
    for file in every_format() {
        for length in 0..file.trim_ascii_end().len() {
            let error = read(&file[..length]).expect_err("a truncated file was read");
            let at_line_end = length > 40 && file[length - 1] == b'\n';
            assert!(!at_line_end || error.to_string().contains("truncated"), "{error}");
        }
    }
}

#[test]
fn an_su2_file_that_may_be_cut_in_its_last_coordinate_is_noted() {
    let (nodes, markers) = (SU2.find("NPOIN").unwrap(), SU2.find("NMARK").unwrap());
    let file = [&SU2[..nodes], &SU2[markers..], "NPOIN= 6\n0 0\n1.5 0\n1.5 1\n0 1\n2 0\n2 1.25\n"];
    let file = file.concat();
    assert!(read(&file).unwrap().notes().is_empty());
    assert!(read(SU2.trim_end()).unwrap().notes().is_empty());
    for lost in 1..=4 {
        assert!(read(&file[..file.len() - lost]).unwrap().notes()[0].contains("cut short"));
    }
}

#[test]
fn random_damage_gives_a_sound_mesh_or_a_refusal_with_help() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for file in every_format() {
        for _ in 0..1500 {
            let mut file = file.clone();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..file.len());
                match random.u8(..4) {
                    0 => file[at] = random.u8(..),
                    1 => _ = file.remove(at),
                    2 => file[at] = random.u8(b'0'..=b'9'),
                    _ => file.insert(at, random.choice(*b"09 -.e\n%$").unwrap()),
                }
            }
            match read(&file) {
                Err(error) => assert!(error.to_string().contains("help: "), "{error}"),
                Ok(mesh) => {
                    accepted += 1;
                    assert!(mesh.cell_ids().all(|id| mesh.cell_geometry(id).volume > 0.0));
                    assert!(!mesh.describe().contains("NaN"));
                }
            }
        }
    }
    assert!(accepted > 100);
}
