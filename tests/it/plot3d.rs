//! Plot3D grids and their map files: NASA's, and others written here in every form.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use fcfv::Mesh;

use crate::support::{Sandbox, assert_close, is_present, repository};

#[derive(Clone)]
struct Block {
    size: Vec<usize>,
    points: Vec<[f64; 3]>,
}

fn block(size: &[usize], point: impl Fn(f64, f64, f64) -> [f64; 3]) -> Block {
    let (ni, nj) = (size[0], size[1]);
    let at = |n: usize| point((n % ni) as f64, (n / ni % nj) as f64, (n / (ni * nj)) as f64);
    Block { size: size.into(), points: (0..size.iter().product()).map(at).collect() }
}

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Text,
    /// With commas, repeat counts and D exponents.
    Fortran,
    Binary {
        marker: usize,
        double: bool,
        big_endian: bool,
    },
}

#[derive(Clone, Copy, Debug)]
struct Form {
    counts_blocks: bool,
    iblank: bool,
    encoding: Encoding,
}

const PLAIN: Form = Form { counts_blocks: true, iblank: false, encoding: Encoding::Text };

fn every_form() -> Vec<Form> {
    let mut encodings = vec![Encoding::Text, Encoding::Fortran];
    let flags = [(false, false), (false, true), (true, false), (true, true)];
    for marker in [0, 4, 8] {
        encodings.extend(flags.map(|(double, big_endian)| Encoding::Binary {
            marker,
            double,
            big_endian,
        }));
    }
    let forms =
        |encoding| flags.map(|(counts_blocks, iblank)| Form { counts_blocks, iblank, encoding });
    encodings.into_iter().flat_map(forms).collect()
}

fn write(blocks: &[Block], form: Form) -> Vec<u8> {
    // Each record has reals, then integers.
    let mut records: Vec<(Vec<f64>, Vec<usize>)> = Vec::new();
    if form.counts_blocks || blocks.len() > 1 {
        records.push((vec![], vec![blocks.len()]));
    }
    records.push((vec![], blocks.iter().flat_map(|block| block.size.clone()).collect()));
    for Block { size, points } in blocks {
        let reals = (0..size.len()).flat_map(|axis| points.iter().map(move |point| point[axis]));
        records.push((reals.collect(), vec![1; usize::from(form.iblank) * points.len()]));
    }
    let encode = |(reals, integers): (Vec<f64>, Vec<usize>)| {
        let words = |real: fn(&f64) -> String| -> Vec<_> {
            reals.iter().map(real).chain(integers.iter().map(usize::to_string)).collect()
        };
        match form.encoding {
            Encoding::Text => (words(f64::to_string).join(" ") + "\n").into_bytes(),
            Encoding::Fortran => {
                let words = words(|real| format!("{real:.16E}").replace('E', "D"));
                let runs = words.chunk_by(|a, b| a == b).map(|run| match run.len() {
                    1 => run[0].clone(),
                    times => format!("{times}*{}", run[0]),
                });
                (runs.collect::<Vec<_>>().join(",") + "\r\n").into_bytes()
            }
            Encoding::Binary { marker, double, big_endian } => {
                let bytes = |bits: u64, width: usize| match big_endian {
                    true => bits.to_be_bytes()[8 - width..].to_vec(),
                    false => bits.to_le_bytes()[..width].to_vec(),
                };
                let reals = reals.iter().flat_map(|&real| match double {
                    true => bytes(real.to_bits(), 8),
                    false => bytes((real as f32).to_bits().into(), 4),
                });
                let data: Vec<_> =
                    reals.chain(integers.iter().flat_map(|&n| bytes(n as u64, 4))).collect();
                let marker = bytes(data.len() as u64, marker);
                [marker.clone(), data, marker].concat()
            }
        }
    };
    records.into_iter().flat_map(encode).collect()
}

fn read_file(file: impl AsRef<[u8]>, map: Option<&str>) -> fcfv::Result<Mesh> {
    let sandbox = Sandbox::new();
    sandbox.write("grid.xyz", file);
    map.inspect(|map| sandbox.write("grid.nmf", map));
    Mesh::read(sandbox.path("grid.xyz"))
}

fn read(blocks: &[Block], map: Option<&str>) -> fcfv::Result<Mesh> {
    read_file(write(blocks, PLAIN), map)
}

/// The number after `key`, on the line of the description that starts with `line`.
#[track_caller]
fn figure(mesh: &Mesh, line: &str, key: &str) -> f64 {
    let text = mesh.describe();
    let line = text.lines().find(|own| own.split_whitespace().next() == Some(line)).expect(&text);
    let mut words = line.split([' ', ',']).filter(|word| !word.is_empty());
    words.find(|&word| word == key).and(words.next()).expect(line).parse().unwrap()
}

/// Checks the names of the boundaries and their sizes, to the description's six digits.
#[track_caller]
fn assert_boundaries(mesh: &Mesh, expected: &[(&str, f64)]) {
    assert_eq!(mesh.boundary_names(), expected.iter().map(|own| own.0).collect::<Vec<_>>());
    for &(name, size) in expected {
        let key = if mesh.dimension() == 2 { "length" } else { "area" };
        assert_close(figure(mesh, name, key), size, 1e-5 * size);
    }
}

#[track_caller]
fn assert_refused(result: fcfv::Result<Mesh>, facts: &[&str]) {
    let error = result.unwrap_err().to_string();
    assert!(facts.iter().chain(&["help: "]).all(|fact| error.contains(fact)), "{facts:?}\n{error}");
}

/// A C-grid of 9 × 3 nodes round a plate of no thickness from x = 0 to 2, with a wake to x = 4.
fn c_grid() -> Block {
    block(&[9, 3], |i, j, _| match i - 4.0 {
        0.0 => [-j, 0.0, 0.0],
        along => [along.abs(), j * along.signum(), 0.0],
    })
}

const C_MAP: &str = r"# Block#   IDIM   JDIM   KDIM \
      1 \
 \
      1      2   9     3 \
'symmetry_y_strong'  1   3   1  9   1   3 \
'symmetry_y_strong'  1   4   1  9   1   3 \
'back_pressure'      1   5   1   3   1    2 \
'back_pressure'      1   6   1   3   1    2 \
'viscous_solid'      1   1   1    2  3   7 \
'farfield_riem'      1   2   1    2   1  9 \
'one-to-one'         1   1   1    2   1   3  1   1   1   2  9    7  false
";

/// A 2D block as NASA's two planes: indices span, along, across, and the flow in x and z.
fn two_planes(flat: &Block) -> Block {
    let points = flat.points.iter().flat_map(|&[x, y, _]| [[x, 0.0, y], [x, -1.0, y]]);
    Block { size: [&[2], &flat.size[..]].concat(), points: points.collect() }
}

#[test]
fn a_two_plane_map_serves_a_c_grid_in_2d_and_in_3d() {
    let far = 6.0 + 2.0 * 13_f64.sqrt();
    let sides = [("back_pressure", 4.0), ("viscous_solid", 4.0), ("farfield_riem", far)];
    let flat = read(&[c_grid()], Some(C_MAP)).unwrap();
    assert_boundaries(&flat, &sides);
    // Of the 4 × 16 sides of cells, 16 are on boundaries.
    assert_eq!((flat.cell_count(), flat.face_count()), (16, (64 + 16) / 2));
    let thick = read(&[two_planes(&c_grid())], Some(C_MAP)).unwrap();
    assert_boundaries(&thick, &[&[("symmetry_y_strong", 2.0 * 18.0)], &sides[..]].concat());
    let one_plane = Block { size: vec![9, 3, 1], ..c_grid() };
    assert_eq!(read(&[one_plane], Some(C_MAP)).unwrap(), flat);
}

#[test]
fn nasas_grids_have_their_cells_boundaries_and_wakes() {
    let folder = repository("../shared/nasa-tmr");
    if !is_present("NASA's grids", folder.is_dir()) {
        return;
    }
    let read = |case: &str, [ni, nj]: [usize; 2], wake: usize| {
        let mesh = Mesh::read(folder.join(format!("{case}/{ni}x{nj}.p2dfmt"))).unwrap();
        assert_eq!(mesh.cell_count(), (ni - 1) * (nj - 1));
        assert_eq!(mesh.face_count(), ni * (nj - 1) + nj * (ni - 1) - wake);
        assert!(!mesh.describe().contains("note"));
        mesh
    };
    let (inlet, outlet, wall) = ("subsonic_inflow_pt", "back_pressure", "viscous_solid");
    let (floor, top) = (("symmetry_z_strong", 0.33333), ("farfield_riem", 2.33333));
    let plate = [(inlet, 1.0), (outlet, 1.0), floor, (wall, 2.0), top];
    for size in [[35, 25], [69, 49], [137, 97]] {
        assert_boundaries(&read("flat-plate", size, 0), &plate);
    }
    let thick = Mesh::read(folder.join("flat-plate/35x25.p3dfmt")).unwrap();
    assert_boundaries(&thick, &[&[("symmetry_y_strong", 4.66666)], &plate[..]].concat());
    for size in [[89, 41], [177, 81]] {
        let mesh = read("bump", size, 0);
        assert_eq!(mesh.boundary_names(), [inlet, outlet, floor.0, wall]);
        assert_close(figure(&mesh, floor.0, "length"), 50.0 + 51.5, 1e-3);
        // The arc of y = 0.05 sin⁴(πx / 0.9 − π/3) adds 0.0085 to the wall.
        assert_close(figure(&mesh, wall, "length"), 1.5085, 3e-4);
    }
    for (size, wake) in [([113, 33], 24), ([225, 65], 48)] {
        let mesh = read("naca0012", size, wake);
        assert_eq!(mesh.boundary_names(), [top.0, wall]);
        assert_close(figure(&mesh, wall, "length"), 2.039, 1e-3);
        let name = format!("naca0012/{}x{}.p2dfmt", size[0], size[1]);
        let unmapped = read_file(std::fs::read(folder.join(name)).unwrap(), None).unwrap();
        assert_eq!(unmapped.face_count(), mesh.face_count());
        assert_eq!(figure(&unmapped, "block1-jmin", "length"), figure(&mesh, wall, "length"));
    }
}

#[test]
fn a_case_runs_on_a_grid_with_the_names_of_its_map() {
    let sandbox = Sandbox::with_case(
        "[mesh]\nfile = 'grid.p2dfmt'\n[flow]\nmach = 0.5\n[boundaries]\n\
         viscous_solid = 'slip-wall'\nfarfield_riem = 'far-field'\nback_pressure = 'far-field'\n",
    );
    sandbox.write("grid.p2dfmt", write(&[c_grid()], PLAIN));
    sandbox.write("grid.nmf", C_MAP);
    sandbox.fcfv("run case.toml").exits(0);
    assert_close(sandbox.figure("results/case", "cl"), 0.0, 1e-9);
    sandbox.fcfv("mesh grid.nmf").refuses("give the Plot3D grid");
}

#[test]
fn a_map_of_a_kindred_stem_serves_if_it_alone_fits() {
    let sandbox = Sandbox::new();
    sandbox.write("plate_clust2.p2dfmt", write(&[c_grid()], PLAIN));
    sandbox.write("plate_clust2_1leveldown_5x2.nmf", "1\n1 2 5 2\n");
    sandbox.write("plate_clust3.nmf", C_MAP);
    let read = || Mesh::read(sandbox.path("plate_clust2.p2dfmt"));
    assert_eq!(read().unwrap().boundary_names()[0], "block1-imin");
    sandbox.write("plate_clust2_0levelsdown_9x3.nmf", C_MAP);
    assert!(read().unwrap().describe().contains("those of plate_clust2_0levelsdown_9x3.nmf"));
    sandbox.write("plate.nmf", C_MAP);
    assert_refused(read(), &["both plate.nmf and", "to plate_clust2.nmf"]);
}

/// Boxes in a row along x, each with its indices in any order and direction. Also their cells, and
/// the sides of those that lie outside.
fn random_boxes(random: &mut Rng) -> (Vec<Block>, usize, usize) {
    let dimension = random.usize(2..=3);
    let mut cells: Vec<_> = (0..dimension).map(|_| random.usize(1..4)).collect();
    let (mut blocks, mut length) = (Vec::new(), 0);
    for _ in 0..random.usize(1..4) {
        cells[0] = random.usize(1..4);
        let mut axes: Vec<_> = (0..dimension).map(|axis| (axis, random.bool())).collect();
        random.shuffle(&mut axes);
        let size: Vec<_> = axes.iter().map(|&(axis, _)| cells[axis] + 1).collect();
        blocks.push(block(&size, |i, j, k| {
            let mut point = [length as f64, 0.0, 0.0];
            for (&(axis, reversed), index) in axes.iter().zip([i, j, k]) {
                point[axis] += if reversed { cells[axis] as f64 - index } else { index };
            }
            [point[0] - 2.0 + point[1] / 8.0, point[1] * 0.75, point[2]]
        }));
        length += cells[0];
    }
    cells[0] = length;
    let count: usize = cells.iter().product();
    (blocks, count, cells.iter().map(|along| 2 * count / along).sum())
}

#[test]
fn every_form_of_any_blocks_gives_the_same_joined_mesh() {
    let mut random = Rng::with_seed(1);
    for _ in 0..30 {
        let (blocks, cells, outside) = random_boxes(&mut random);
        let mesh = read(&blocks, None).unwrap();
        assert_eq!(mesh.cell_count(), cells);
        assert_eq!(mesh.face_count(), mesh.dimension() * cells + outside / 2);
        let key = if mesh.dimension() == 2 { "area" } else { "volume" };
        assert_close(figure(&mesh, key, key), 0.75 * cells as f64, 1e-9);
        for form in every_form() {
            let other = read_file(write(&blocks, form), None);
            assert_eq!(other.as_ref().ok(), Some(&mesh), "{form:?} {other:?}");
        }
    }
}

#[test]
fn text_is_read_as_people_and_fortran_save_it() {
    let plain = "1\n3 2\n-1 -0.5 2 -1 -0.5 2\n0 0 0 1 1 1\n";
    let expected = read_file(plain, None).unwrap();
    let windows = format!("\u{FEFF}{}", plain.replace('\n', "\r\n"));
    let utf16: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = [
        windows,
        plain.replace(' ', "\n"),
        plain.replace('\n', " "),
        plain.replace(' ', "\t").replace('\n', "\r") + "\x1A",
        format!("# a comment\n\n{plain}6*0.0\n"),
        "3, 2,\n-1., -.5, +2.,\n-1D0,-5d-1,0.2+001\n3*0.0, 3*1\n".into(),
        "3 2\n-1.0E+00-5.0E-01 2.0E+00-1.0E+00-5.0E-01+2.0E+00\n3*0 3*1\n".into(),
    ];
    for file in files.map(String::into_bytes).iter().chain([&utf16]) {
        assert_eq!(read_file(file, None).unwrap(), expected);
    }
    assert!(read_file(plain.trim_end(), None).unwrap().describe().contains("cut short"));
    assert_refused(read_file(&utf16[..utf16.len() - 1], None), &["UTF-16"]);

    let expected = read(&[c_grid()], Some(C_MAP)).unwrap();
    for map in [
        format!("\u{FEFF}{}", C_MAP.replace('\n', "\r\n")),
        C_MAP.replace(['\'', '\\'], "").replace("one-to-one", "ONE_TO_ONE"),
        C_MAP.replace('\'', "\"").replace("  ", ", ").replace("false", ".FALSE."),
        format!("{C_MAP}'one-to-one ' 1 1 1 2 7 9 1 1 1 2 3 1 F"),
    ] {
        assert_eq!(read(&[c_grid()], Some(&map)).unwrap(), expected);
    }
}

#[test]
fn a_swapped_cut_joins_blocks_whose_indices_differ() {
    let blocks = [
        block(&[2, 3, 4], |i, j, k| [i, j, k]),
        block(&[4, 3, 2], |i, j, k| [1.0 + k, j, 3.0 - i]),
    ];
    let map = "2\n1 2 3 4\n1 4 3 2\none-to-one 1 4 1 3 1 4 2 1 4 1 1 3 true\n\
        ends 1 3 1 3 1 4\nends 2 2 1 4 1 3\n'a wall' 1 1 1 2 1 3\n'a wall' 1 2 1 2 1 3\n\
        'a wall' 1 5 1 4 1 2\n'a wall' 1 6 1 4 1 2\n'a wall' 2 3 1 3 1 2\n'a wall' 2 4 1 3 1 2\n\
        'a wall' 2 5 1 2 1 4\n'a wall' 2 6 1 2 1 4\n";
    let mesh = read(&blocks, Some(map)).unwrap();
    assert_eq!(mesh.boundary_names(), ["ends", "a wall"]);
    // A box of 2 × 2 × 3 cells.
    assert_eq!(mesh.face_count(), 3 * 6 + 3 * 6 + 4 * 4);
    assert_refused(read(&blocks, Some(&map.replace("true", "false"))), &["3 × 4 and 4 × 3 nodes"]);
}

#[test]
fn seams_close_and_collapsed_edges_leave_simpler_cells() {
    let polar =
        |radius: f64, i: f64| [radius * (TAU * i / 6.0).cos(), radius * (TAU * i / 6.0).sin()];
    let ring = |inner: f64| {
        block(&[7, 3], |i, j, _| {
            let [x, y] = polar(inner + j, i);
            [x, y, 0.0]
        })
    };
    assert_boundaries(
        &read(&[ring(1.0)], None).unwrap(),
        &[("block1-jmin", 6.0), ("block1-jmax", 18.0)],
    );
    let map = "1\n1 7 3 1\none-to-one 1 3 1 3 1 1 1 4 1 3 1 1 false\nrim 1 6 1 1 1 7\n";
    for map in [map, &format!("{map}pole 1 5 1 1 1 7 2\n")] {
        let disc = read(&[ring(0.0)], Some(map)).unwrap();
        assert_boundaries(&disc, &[("rim", 12.0)]);
        assert!(disc.describe().contains("6 triangles, 6 quadrilaterals"));
    }
    // A hexagonal prism of radius √3 and height 2, with a pyramid of height 1 on each end.
    let ball = block(&[7, 4, 3], |i, j, k| {
        let [x, y] = polar(k * (PI * j / 3.0).sin(), i);
        [x, y, k * (PI * j / 3.0).cos()]
    });
    let ball = read(&[ball], None).unwrap();
    assert_eq!(ball.boundary_names(), ["block1-kmax"]);
    assert!(ball.describe().contains("12 tetrahedra, 6 hexahedra, 12 prisms, 6 pyramids"));
    assert_close(figure(&ball, "volume", "volume"), 4.5 * 3_f64.sqrt() * (2.0 + 2.0 / 3.0), 1e-4);

    let nicked = block(&[2, 2, 2], |i, j, k| [i, j, k * (i + j).min(1.0)]);
    assert_refused(read(&[nicked], None), &["(1, 1, 1) of block 1 has collapsed"]);
    let folded = block(&[4, 2], |i, j, _| [if i == 2.0 { 0.5 } else { i }, j, 0.0]);
    assert_refused(read(&[folded], None), &["tangled"]);
}

#[test]
fn a_thin_gap_beside_thinner_cells_stays_open() {
    let side = |sign: f64| block(&[3, 3], move |i, j, _| [i, sign * (1e-8 + 1e-6 * j), 0.0]);
    assert_eq!(read(&[side(1.0), side(-1.0)], None).unwrap().boundary_names().len(), 8);
}

#[test]
fn a_map_that_does_not_fit_is_refused_at_its_line() {
    for (from, to, line, cause) in [
        ("      1 \\", "2", 2, "the map has 2 blocks, and the grid has 1"),
        ("9     3", "9 4", 4, "2 × 9 × 4 nodes in the map, and 9 × 3 in the grid"),
        ("3   7", "3 10", 9, "the last j is 10, and must be from 1 to 9"),
        ("3   7", "0 7", 9, "the first j is 0"),
        ("3   7", "3 3", 9, "covers no cell"),
        ("3   7", "3", 9, "the line ends"),
        ("3   7", "3 5", 4, "covers face 1 (block1-kmin) at j = 5 to 7"),
        ("3   7", "3 5", 4, "'name' 1 1 1 2 5 7"),
        ("3   7", "2 7", 11, "j = 2 to 3 is covered twice: here and on line 9"),
        ("1   6", "1 7", 8, "the face is 7"),
        ("1   6", "2 6", 8, "the block is 2"),
        ("9    7", "7 9", 11, "do not coincide"),
        ("9    7", "9 6", 11, "1 × 3 and 1 × 4 nodes"),
        ("9    7", "1 3", 11, "covered twice"),
        ("false", "no", 11, "true or false"),
        ("one-to-one", "patched", 11, "only 'one-to-one'"),
        ("solid'", "solid", 9, "two quotes"),
    ] {
        let map = C_MAP.replacen(from, to, 1);
        assert_refused(read(&[c_grid()], Some(&map)), &[&format!("grid.nmf:{line}"), cause]);
    }
}

#[test]
fn a_damaged_grid_is_refused_with_its_cause() {
    for (file, cause) in [
        ("1\n2 2\n0 1 0 1 0 0 1\n", "truncated"),
        ("1\n2 2\n0,0 1,0 0,0 1,0 0,0 0,0 1,0 1,0\n", "decimals with a point"),
        ("1\n2 2\n0 1 NaN 1\n0 0 1 1\n", "grid.xyz:3:5"),
        ("1\n2 2\n0,1,x,1\n0,0,1,1\n", "expected a finite number"),
        ("1\n2 2\n0 1 ***** 1\n0 0 1 1\n", "too wide"),
        ("1\n2 2\n0 1 0 1\n\0\0\0\0", "not a character"),
        ("1\n2 2\n0 1 0 1 0 0 1 1 1 1 0 1\n", "(1, 2) of block 1 is blanked"),
        ("1\n2 1\n0 1 0 0\n", "no 2D cells"),
        ("1\n0 2\n", "does not start with the sizes"),
        ("1\n99999999999 99999999999 99999999999\n0\n", "truncated"),
        ("1\n4000 4000\n32000000*0.0\n", "repeat counts"),
    ] {
        assert_refused(read_file(file, None), &[cause]);
    }
    let binary = |marker| Form {
        encoding: Encoding::Binary { marker, double: true, big_endian: true },
        ..PLAIN
    };
    let (mut grid, mut file) = ([c_grid()], write(&[c_grid()], binary(4)));
    assert_refused(read_file(&file[..200], None), &["record at byte 28 runs past the end"]);
    *file.last_mut().unwrap() += 1;
    assert_refused(read_file(file, None), &["another length"]);
    for length in [12, 200] {
        let file = &write(&grid, binary(0))[..length];
        assert_refused(read_file(file, None), &["9 × 3", "432 in double", "truncated"]);
    }
    grid[0].points[10][1] = f64::NAN;
    assert_refused(
        read_file(write(&grid, binary(0)), None),
        &["y of node (2, 2) of block 1 is NaN"],
    );
}

#[test]
fn random_damage_gives_a_mesh_or_a_refusal_with_help() {
    let (mut random, forms, sandbox) = (Rng::with_seed(2), every_form(), Sandbox::new());
    for round in 0..3000 {
        let blocks = match round % 4 {
            0 => vec![c_grid()],
            1 => vec![two_planes(&c_grid())],
            _ => random_boxes(&mut random).0,
        };
        let mut files = [write(&blocks, *random.choice(&forms).unwrap()), C_MAP.into()];
        let has_map = round % 4 < 2;
        let file = &mut files[usize::from(has_map && random.bool())];
        for _ in 0..random.usize(1..4) {
            let reach = if random.bool() { file.len() } else { file.len().min(32) };
            let at = random.usize(..reach);
            match random.u8(..9) {
                0 => file.truncate(at + 4),
                1 | 2 => file[at] = random.u8(..),
                3 if file.len() > 1 => _ = file.remove(at),
                4..7 => file[at] = random.u8(b'0'..=b'9'),
                _ => file.insert(at, random.choice(*b"09 -.e\n*,'\0").unwrap()),
            }
        }
        let name = if has_map { "mapped.x" } else { "bare.x" };
        sandbox.write(name, &files[0]);
        sandbox.write("mapped.nmf", &files[1]);
        match Mesh::read(sandbox.path(name)) {
            Ok(mesh) => assert!(!mesh.describe().contains("NaN")),
            Err(error) => assert!(error.to_string().contains("help: "), "{error}"),
        }
    }
}
