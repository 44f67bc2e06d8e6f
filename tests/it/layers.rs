//! No files of `src` import each other in a circle.
//!
//! A name that a `mod.rs` only passes on belongs to the file that defines it. What a `mod.rs`
//! defines or uses itself counts as in any other file. Tests may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The segments of a path, as written or from the root of the crate.
type Segments = Vec<String>;

#[derive(Default)]
struct Module {
    file: String,
    /// The paths that it uses itself.
    uses: Vec<Segments>,
    /// The paths of its `use` declarations, with the names that they bind.
    bindings: Vec<(String, Segments)>,
    defines: BTreeSet<String>,
}

/// The words, `::` and single marks of a file, without its comments and its tests.
fn tokens(source: &str) -> Vec<&str> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    for line in source.lines().take_while(|&line| line != "mod tests {") {
        let mut rest = line.trim_start();
        while let Some(first) = rest.chars().next().filter(|_| !rest.starts_with("//")) {
            let length = match rest.find(|c| !in_word(c)).unwrap_or(rest.len()) {
                0 if rest.starts_with("::") => 2,
                0 => first.len_utf8(),
                word => word,
            };
            tokens.push(&rest[..length]);
            rest = rest[length..].trim_start();
        }
    }
    tokens
}

/// Takes `a::{b, c::d as e}` from the front of `rest`, and gives each path with its name.
fn tree(rest: &mut &[&str], mut path: Segments) -> Vec<(String, Segments)> {
    let mut paths = Vec::new();
    while let Some(&token) = rest.split_off_first() {
        if token == "{" {
            while rest.first().is_some_and(|&next| next != "}") {
                paths.extend(tree(rest, path.clone()));
                *rest = rest.strip_prefix(&[","]).unwrap_or(rest);
            }
            rest.split_off_first();
            return paths;
        }
        path.extend((token != "self" || path.is_empty()).then(|| token.to_owned()));
        let name = match **rest {
            ["::", ..] => {
                rest.split_off_first();
                continue;
            }
            ["as", name, ..] => {
                *rest = &rest[2..];
                name.to_owned()
            }
            _ => path[path.len() - 1].clone(),
        };
        return vec![(name, path)];
    }
    paths
}

impl Module {
    fn new(file: &str, source: &str) -> Self {
        let tokens = tokens(source);
        let mut module = Self { file: file.to_owned(), ..Self::default() };
        let (mut rest, mut passed_on, mut words) = (&tokens[..], Vec::new(), BTreeSet::new());
        while !rest.is_empty() {
            let before = &tokens[..tokens.len() - rest.len()];
            match *rest {
                ["use", _, "::", ..] => {
                    rest = &rest[1..];
                    let bound = tree(&mut rest, Vec::new());
                    module.bindings.extend(bound.clone());
                    if matches!(before, [.., "pub" | ")"]) {
                        passed_on.extend(bound);
                    } else {
                        module.uses.extend(bound.into_iter().map(|(_, path)| path));
                    }
                }
                ["mod", _, ";", ..] | ["pub", "(", "in", ..] => {
                    let end = rest.iter().position(|token| [";", ")"].contains(token));
                    rest = &rest[end.unwrap()..];
                }
                [_, "::", ..] => {
                    module.uses.extend(tree(&mut rest, Vec::new()).into_iter().map(|(_, p)| p));
                }
                _ => {
                    if let [.., "struct" | "enum" | "trait" | "type" | "fn" | "const"] = before {
                        module.defines.insert(rest[0].to_owned());
                    }
                    words.insert(rest[0]);
                    rest = &rest[1..];
                }
            }
        }
        let used = passed_on.into_iter().filter(|(name, _)| words.contains(&name[..]));
        module.uses.extend(used.map(|(_, path)| path));
        module
    }
}

struct Crate(BTreeMap<Segments, Module>);

impl Crate {
    /// From each file's path within `src`, and its text.
    fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let module = |(file, source): (&str, &str)| {
            let parts = file.trim_end_matches(".rs").split('/');
            let path = parts.filter(|part| !["mod", "lib"].contains(part)).map(String::from);
            (path.collect(), Module::new(file, source))
        };
        Self(files.into_iter().map(module).collect())
    }

    /// The module that defines what `path` means in the module `at`.
    fn owner(&self, at: &[String], path: &[String]) -> Segments {
        let (Some((name, rest)), Some(module)) = (path.split_first(), self.0.get(at)) else {
            return at.to_vec();
        };
        let child = [at, &path[..1]].concat();
        match &name[..] {
            "crate" => return self.owner(&[], rest),
            "super" => return self.owner(&at[..at.len() - 1], rest),
            "self" => return self.owner(at, rest),
            _ if self.0.contains_key(&child) => return self.owner(&child, rest),
            _ => {}
        }
        let bound = |wanted: &str| -> Vec<_> {
            let found = module.bindings.iter().filter(|(bound, _)| bound == wanted);
            found.map(|(_, path)| path).filter(|path| path[0] != *name).collect()
        };
        if let Some(path) = bound(name).first() {
            return self.owner(at, &[path, rest].concat());
        }
        let globs = if name == "*" { Vec::new() } else { bound("*") };
        let mut globbed = globs.iter().filter_map(|glob| {
            let is_ours = ["crate", "super", "self"].contains(&&glob[0][..])
                || self.0.contains_key(&[at, &glob[..1]].concat());
            is_ours.then(|| self.owner(at, &glob[..glob.len() - 1]))
        });
        let defines = |from: &Segments| self.0.get(from).is_some_and(|m| m.defines.contains(name));
        globbed.find(defines).unwrap_or_else(|| at.to_vec())
    }

    /// The sets of files in `folder` of which each imports all the others, directly or not.
    fn circles(&self, folder: &str) -> BTreeSet<Vec<&str>> {
        let imports: BTreeMap<&str, Vec<&str>> = (self.0.iter())
            .filter(|(_, module)| Path::new(&module.file).starts_with(folder))
            .map(|(at, module)| {
                let owners =
                    module.uses.iter().filter_map(|path| self.0.get(&self.owner(at, path)));
                (&module.file[..], owners.map(|owner| &owner.file[..]).collect())
            })
            .collect();
        let reach = |start| {
            let (mut reached, mut queue) = (BTreeSet::from([start]), vec![start]);
            while let Some(file) = queue.pop() {
                queue.extend(
                    imports.get(file).into_iter().flatten().filter(|&&f| reached.insert(f)),
                );
            }
            reached
        };
        let circle = |&file| reach(file).into_iter().filter(|&f| reach(f).contains(file)).collect();
        imports.keys().map(circle).filter(|files: &Vec<_>| files.len() > 1).collect()
    }
}

/// The files below `folder` that are not tests.
fn sources(folder: &Path, prefix: &str) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = format!("{prefix}{}", path.file_name().unwrap().display());
        if path.file_stem().is_some_and(|stem| stem == "tests") {
        } else if path.is_dir() {
            files.extend(sources(&path, &format!("{name}/")));
        } else if name.ends_with(".rs") {
            files.push((name, std::fs::read_to_string(path).unwrap()));
        }
    }
    files
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = sources(&src, "");
    let fcfv = Crate::new(files.iter().map(|(file, source)| (&file[..], &source[..])));
    let circles = fcfv.circles("");
    assert!(circles.is_empty(), "these files import each other in circles: {circles:#?}");
}

#[test]
fn a_circle_is_found_however_its_import_is_written() {
    let circles = |b: &str| {
        let sample = Crate::new([
            ("lib.rs", "mod f; pub use f::A as Public;"),
            ("f/mod.rs", "mod a; mod b; mod c; pub(crate) use a::A; pub use c::*; fn own(_: A) {}"),
            ("f/a.rs", "use super::b::B; pub struct A;"),
            ("f/b.rs", b),
            ("f/c.rs", "use super::A; pub struct C;"),
        ]);
        sample.circles("f").iter().map(|files| files.join(" ")).collect::<String>()
    };
    for import in [
        "use super::a::A;",
        "use super::A;",
        "use crate::{Error, f::{a::{self}}};",
        "use crate::Public as P;",
        "fn f() { super::a::g() }",
    ] {
        assert_eq!(circles(import), "f/a.rs f/b.rs", "{import}");
    }
    assert_eq!(circles("use super::C;"), "f/a.rs f/b.rs f/c.rs");
    assert_eq!(circles("use super::own;"), "f/a.rs f/b.rs f/mod.rs");
    for none in ["// use super::A;", "mod tests {\nuse crate::f::A;", "pub(in crate::f) struct B;"]
    {
        assert_eq!(circles(none), "", "{none}");
    }
}
