//! Meshes that a test makes or alters before it solves on them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Deref;
use std::path::PathBuf;

use crate::flow::{Flow, mesh_line};
use crate::support::Sandbox;

/// The nodes of a cell or of a boundary face.
type Element = Vec<usize>;

#[derive(Clone)]
pub struct Su2Mesh {
    points: Vec<Vec<f64>>,
    cells: Vec<Element>,
    boundaries: BTreeMap<String, Vec<Element>>,
}

/// A mesh in a scratch folder. As a string, it is the line of a case that names it.
pub struct MeshFile {
    line: String,
    folder: Sandbox,
}

impl MeshFile {
    pub fn path(&self) -> PathBuf {
        self.folder.path("mesh.su2")
    }
}

impl Deref for MeshFile {
    type Target = str;

    fn deref(&self) -> &str {
        &self.line
    }
}

impl Su2Mesh {
    /// Rectangles between these stations, with names for the left, right, bottom and top.
    pub fn grid(xs: &[f64], ys: &[f64], [left, right, bottom, top]: [&str; 4]) -> Self {
        let (columns, rows) = (xs.len() - 1, ys.len() - 1);
        let node = |i: usize, j: usize| i + j * xs.len();
        let points = ys.iter().flat_map(|&y| xs.iter().map(move |&x| vec![x, y])).collect();
        let cell = |i, j| vec![node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
        let cells = (0..rows).flat_map(|j| (0..columns).map(move |i| cell(i, j))).collect();
        let mut boundaries = BTreeMap::<String, Vec<Element>>::new();
        for (name, i) in [(left, 0), (right, columns)] {
            let faces = (0..rows).map(|j| vec![node(i, j), node(i, j + 1)]);
            boundaries.entry(name.to_owned()).or_default().extend(faces);
        }
        for (name, j) in [(bottom, 0), (top, rows)] {
            let faces = (0..columns).map(|i| vec![node(i, j), node(i + 1, j)]);
            boundaries.entry(name.to_owned()).or_default().extend(faces);
        }
        Self { points, cells, boundaries }
    }

    /// The plane mesh that the program generates from these keys.
    pub fn generated(keys: &str) -> Self {
        let sandbox = Sandbox::with_case(&format!("mesh = {{ {keys} }}"));
        sandbox.fcfv("mesh case.toml --out mesh.su2").exits(0);
        let text = sandbox.read("mesh.su2");
        let (mut points, mut cells, mut boundaries) = (Vec::new(), Vec::new(), BTreeMap::new());
        let (mut section, mut boundary) = ("", "");
        for line in text.lines() {
            if let Some((key, value)) = line.split_once("= ") {
                section = key;
                boundary = if key == "MARKER_TAG" { value } else { boundary };
                continue;
            }
            let words: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
            let nodes = |words: &[f64]| words.iter().map(|&node| node as usize).collect();
            match section {
                "NPOIN" => points.push(words[..2].to_vec()),
                "NELEM" => cells.push(nodes(&words[1..words.len() - 1])),
                _ => Vec::push(
                    boundaries.entry(boundary.to_owned()).or_default(),
                    nodes(&words[1..]),
                ),
            }
        }
        Self { points, cells, boundaries }
    }

    /// The unit square in quadrilaterals, with the boundaries `left`, `right`, `bottom` and `top`.
    pub fn square(divisions: usize) -> Self {
        Self::generated(&format!(
            "generate = 'square', shape = 'quadrilateral', divisions = {divisions}"
        ))
    }

    /// Quadrilaterals round a part of a cylinder of diameter 1, out to the radius `far`. `bottom` is
    /// the wall, and `left` and `right` lie at the two `angles` from the x axis.
    pub fn annulus(divisions: usize, angles: [f64; 2], far: f64) -> Self {
        Self::square(divisions).bent(angles, far)
    }

    /// The unit square, bent into such an annulus.
    pub fn bent(self, angles: [f64; 2], far: f64) -> Self {
        self.moved(|x, y| {
            let (radius, angle) =
                (0.5 * (2.0 * far).powf(y), angles[0] + x * (angles[1] - angles[0]));
            [radius * angle.cos(), radius * angle.sin()]
        })
    }

    pub fn moved(mut self, to: impl Fn(f64, f64) -> [f64; 2]) -> Self {
        for point in &mut self.points {
            *point = to(point[0], point[1]).to_vec();
        }
        self
    }

    pub fn moved_in_space(mut self, to: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        for point in &mut self.points {
            *point = to([point[0], point[1], point[2]]).to_vec();
        }
        self
    }

    /// Gives the faces of `boundary` that lie at negative x to a new one.
    pub fn split(mut self, boundary: &str, new: &str) -> Self {
        let faces = self.boundaries.remove(boundary).unwrap().into_iter();
        let (ahead, behind) = faces.partition(|face| self.sum(face, 0) < 0.0);
        self.boundaries.extend([(boundary.to_owned(), behind), (new.to_owned(), ahead)]);
        self
    }

    /// Gives each face of `boundary` to the one that its middle is named for.
    pub fn renamed(self, boundary: &str, name: impl Fn(f64, f64) -> &'static str) -> Self {
        self.renamed_in_space(boundary, |[x, y, _]| name(x, y))
    }

    pub fn renamed_in_space(
        mut self,
        boundary: &str,
        name: impl Fn([f64; 3]) -> &'static str,
    ) -> Self {
        for face in self.boundaries.remove(boundary).unwrap() {
            let name = name([0, 1, 2].map(|axis| self.sum(&face, axis) / face.len() as f64));
            self.boundaries.entry(name.to_owned()).or_default().push(face);
        }
        self
    }

    /// Shuffles the nodes, the cells and the faces, and starts each cell at another corner.
    pub fn renumbered(mut self, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut numbers: Vec<usize> = (0..self.points.len()).collect();
        random.shuffle(&mut numbers);
        for (point, &number) in self.points.clone().into_iter().zip(&numbers) {
            self.points[number] = point;
        }
        for elements in self.boundaries.values_mut().chain([&mut self.cells]) {
            random.shuffle(elements);
            for nodes in elements {
                nodes.iter_mut().for_each(|node| *node = numbers[*node]);
                nodes.rotate_left(random.usize(..2));
            }
        }
        self
    }

    /// The cells above y = 0, where the new boundary `cut` lies.
    pub fn upper_half(mut self) -> Self {
        let whole = self.clone();
        let sides = |cell: &Element| {
            let next = cell.iter().cycle().skip(1);
            Vec::from_iter(cell.iter().zip(next).map(|(&a, &b)| vec![a, b]))
        };
        for elements in self.boundaries.values_mut().chain([&mut self.cells]) {
            elements.retain(|nodes| whole.sum(nodes, 1) > 0.0);
        }
        assert_eq!(2 * self.cells.len(), whole.cells.len());
        let mut cut = Vec::from_iter(self.cells.iter().flat_map(sides));
        cut.retain(|side| side.iter().all(|&node| self.points[node][1] == 0.0));
        self.boundaries.insert("cut".to_owned(), cut);
        self
    }

    /// With its image in the plane where `axis` is 0. Boundary faces on it become interior ones.
    pub fn mirrored(mut self, axis: usize) -> Self {
        let mut images = Vec::from_iter(0..self.points.len());
        for (image, mut point) in images.iter_mut().zip(self.points.clone()) {
            if point[axis] != 0.0 {
                point[axis] = -point[axis];
                *image = self.points.len();
                self.points.push(point);
            }
        }
        let image = |nodes: &Element| Vec::from_iter(nodes.iter().map(|&node| images[node]));
        for elements in self.boundaries.values_mut().chain([&mut self.cells]) {
            elements.retain(|nodes| image(nodes) != *nodes);
            elements.extend(Vec::from_iter(elements.iter().map(image)));
        }
        self
    }

    /// Layers of prisms and hexahedra along z, between the two planes of the new boundary `ends`.
    pub fn extruded(self, layers: usize, depth: f64) -> Self {
        let count = self.points.len();
        let at = |nodes: &Element, level: usize| {
            Vec::from_iter(nodes.iter().map(|node| node + level * count))
        };
        let swept = |elements: &[Element]| {
            let each =
                (0..layers).flat_map(|level| elements.iter().map(move |nodes| (nodes, level)));
            Vec::from_iter(each.map(|(nodes, level)| {
                let mut above = at(nodes, level + 1);
                if nodes.len() == 2 {
                    above.reverse();
                }
                [at(nodes, level), above].concat()
            }))
        };
        let boundaries = self.boundaries.iter();
        let mut boundaries =
            BTreeMap::from_iter(boundaries.map(|(name, faces)| (name.clone(), swept(faces))));
        let ends = self.cells.iter().flat_map(|cell| [at(cell, 0), at(cell, layers)]);
        boundaries.insert("ends".to_owned(), ends.collect());
        let heights = (0..=layers).map(|level| depth * level as f64 / layers as f64);
        let plane = |z| self.points.iter().map(move |point| vec![point[0], point[1], z]);
        Self { points: heights.flat_map(plane).collect(), cells: swept(&self.cells), boundaries }
    }

    /// A slice about the x axis, between the planes of `ends`. A thin core is left out.
    pub fn revolved(self, angle: f64) -> Self {
        let mut solid = self.extruded(1, angle);
        for point in &mut solid.points {
            let (radius, (sin, cos)) = (point[1] + 1e-3, point[2].sin_cos());
            *point = vec![point[0], radius * cos, radius * sin];
        }
        solid
    }

    /// An upper half in triangles, turned about the x axis between two new boundaries. Its prisms
    /// close to pyramids where they have a node on the axis, and to tetrahedra where they have two.
    pub fn sliced(mut self, angle: f64, [start, end]: [&str; 2]) -> Self {
        let (sin, cos) = angle.sin_cos();
        let mut images = Vec::from_iter(0..self.points.len());
        self.points.iter_mut().for_each(|point| point.push(0.0));
        for (image, point) in images.iter_mut().zip(self.points.clone()) {
            if point[1] != 0.0 {
                *image = self.points.len();
                self.points.push(vec![point[0], point[1] * cos, point[1] * sin]);
            }
        }
        let image = |nodes: &Element| Vec::from_iter(nodes.iter().map(|&node| images[node]));
        let swept = |nodes: &Element| {
            let (on_axis, off): (Element, Element) =
                nodes.iter().partition(|&&node| images[node] == node);
            match off[..] {
                [a, b] => [vec![a, b, images[b], images[a]], on_axis].concat(),
                _ => [nodes.clone(), image(&off)].concat(),
            }
        };
        self.boundaries.remove("cut");
        self.boundaries.values_mut().flatten().for_each(|face| *face = swept(face));
        self.boundaries.insert(start.to_owned(), self.cells.clone());
        self.boundaries.insert(end.to_owned(), self.cells.iter().map(image).collect());
        self.cells = self.cells.iter().map(swept).collect();
        self
    }

    pub fn saved(&self) -> MeshFile {
        let folder = Sandbox::new();
        folder.write("mesh.su2", self.text().unwrap());
        MeshFile { line: mesh_line(&folder.path("mesh.su2")), folder }
    }

    /// Solves the case with these lines on this mesh, which must converge.
    #[track_caller]
    pub fn solve(&self, lines: &[&str]) -> Flow {
        let sandbox = self.saved().folder;
        Flow::attempt_in(sandbox, &[&["mesh.file = 'mesh.su2'"], lines].concat(), 1).converged()
    }

    fn sum(&self, nodes: &Element, axis: usize) -> f64 {
        nodes.iter().filter_map(|&node| self.points[node].get(axis)).sum()
    }

    pub fn text(&self) -> Result<String, std::fmt::Error> {
        fn words(values: &[impl ToString]) -> String {
            Vec::from_iter(values.iter().map(ToString::to_string)).join(" ")
        }
        // VTK's types, by the number of nodes.
        const FLAT: &[usize] = &[0, 0, 3, 5, 9];
        const SOLID: &[usize] = &[0, 0, 0, 0, 10, 14, 13, 0, 12];
        let list = |elements: &[Element], types: &[usize]| {
            let line = |nodes: &Element| format!("\n{} {}", types[nodes.len()], words(nodes));
            elements.len().to_string() + &String::from_iter(elements.iter().map(line))
        };
        let dimension = self.points[0].len();
        let cells = list(&self.cells, if dimension == 3 { SOLID } else { FLAT });
        let mut text = format!("NDIME= {dimension}\n");
        writeln!(text, "NELEM= {cells}\nNPOIN= {}", self.points.len())?;
        for point in &self.points {
            writeln!(text, "{}", words(point))?;
        }
        writeln!(text, "NMARK= {}", self.boundaries.len())?;
        for (name, faces) in &self.boundaries {
            writeln!(text, "MARKER_TAG= {name}\nMARKER_ELEMS= {}", list(faces, FLAT))?;
        }
        Ok(text)
    }
}
