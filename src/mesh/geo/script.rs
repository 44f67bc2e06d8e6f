//! What must be known of a Gmsh script before it runs: the files it reads, and the names it uses.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::support::text;
use crate::{Error, Result};

/// The commands that read the file named after them.
const READERS: [&str; 5] =
    ["Include", "Merge", "MergeWithBoundingBox", "ShapeFromFile", "ListFromFile"];

/// The words by which a script depends on more than the contents of files.
const OUTSIDE: [&str; 11] = [
    "System",
    "SystemCall",
    "NonBlockingSystemCall",
    "OnelabRun",
    "CommandLine",
    "GetEnv",
    "FileExists",
    "Today",
    "CurrentDirectory",
    "CurrentDir",
    "CurrentFileName",
];

/// The options by which a size field names its file.
const FIELD_FILES: [&str; 2] = ["FileName", "p4estFileToLoad"];

/// The constants of the 128-bit FNV-1a hash, which stays the same between releases of Rust.
const FNV_OFFSET: u128 = 0x6c62272e07bb014262b821756295c58d;
const FNV_PRIME: u128 = (1 << 88) + 0x13b;

/// A script and all that it includes.
pub(super) struct Script {
    path: PathBuf,
    /// Whether the file starts with a byte-order mark or is UTF-16, which Gmsh cannot read.
    marked: bool,
    /// The text of the script itself, and then of those it includes.
    texts: Vec<String>,
    hash: u128,
    /// Whether it reads a file that cannot be named without running it.
    opaque: bool,
    /// Whether the same files may give another mesh.
    changeable: bool,
}

impl Script {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let bytes = text::read_bytes(path)?;
        let mut script = Self {
            // An absolute path cannot be taken for one of Gmsh's options.
            path: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
            marked: text::without_mark(&bytes).len() < bytes.len()
                || text::decode_wide(&bytes)?.is_some(),
            texts: Vec::new(),
            hash: FNV_OFFSET,
            opaque: false,
            changeable: false,
        };
        let mut pending = vec![(script.path.clone(), true)];
        let mut seen = HashSet::new();
        while let Some((path, is_script)) = pending.pop() {
            // Gmsh reports a missing file, if the script comes to it.
            let bytes = contents(&path)?;
            script.hash = hash(script.hash, &bytes);
            if !bytes.is_empty() && !seen.contains(&path.canonicalize().ok()) {
                pending.push((options_of(&path), true));
            }
            if !is_script || !path.is_file() || !seen.insert(path.canonicalize().ok()) {
                continue;
            }
            let text = text::decode(&bytes).map_err(|error| error.in_file(&path))?;
            for (command, name) in reads(&text) {
                let file = name.map(|name| path.with_file_name(&text[name]));
                script.opaque |= file.is_none();
                pending.extend(file.map(|file| {
                    let is_geo =
                        file.extension().is_some_and(|end| end.eq_ignore_ascii_case("geo"));
                    (file, is_geo || command == "Include")
                }));
            }
            let words: Vec<_> = tokens(&text).into_iter().map(|span| &text[span]).collect();
            script.changeable |= words.iter().any(|word| OUTSIDE.contains(word));
            for name in field_files(&words) {
                script.changeable |= name.is_none();
                // Gmsh looks for these from the working folder, and not beside the script.
                pending.extend(name.map(|name| (PathBuf::from(name), false)));
            }
            script.texts.push(text);
        }
        if script.texts.is_empty() {
            return Err(
                Error::new("the script is not an ordinary file").help("save it as a .geo file")
            );
        }
        Ok(script)
    }

    /// A number that changes with anything that shapes the mesh, if all of that is known.
    pub(super) fn fingerprint(&self, arguments: &[String], settings: &[PathBuf]) -> Option<u128> {
        let mut all =
            arguments.iter().fold(self.hash, |state, argument| hash(state, argument.as_bytes()));
        for file in settings {
            all = hash(all, &contents(file).ok()?);
        }
        (!self.opaque && !self.changeable).then_some(all)
    }

    /// Refuses a parameter that Gmsh would ignore without a word.
    pub(super) fn check_parameter(&self, name: &str) -> Result<()> {
        // Names such as Mesh.MeshSizeFactor are Gmsh's own options.
        if self.opaque || name.contains(['.', '/']) {
            return Ok(());
        }
        let mut words = Vec::new();
        for text in &self.texts {
            words.push(";");
            words.extend(tokens(text).into_iter().map(|span| &text[span]));
        }
        let declaration = format!("`DefineConstant[{name} = 1];`");
        if !words.contains(&name) {
            let names = words.windows(2).filter(|pair| pair[1] == "=").map(|pair| pair[0]);
            let help = match text::nearest(name, names) {
                Some(nearest) => format!("did you mean {nearest:?}?"),
                None => format!("declare it in the script, as in {declaration}"),
            };
            return Err(
                Error::new(format!("the script has no parameter named {name:?}")).help(help)
            );
        }
        let follows = |before: &[&str]| {
            words.windows(3).any(|w| before.contains(&w[0]) && w[1..] == [name, "="])
        };
        let assigned = follows(&[";", "EndIf", "EndFor"]);
        let defaulted =
            follows(&["[", ","]) || words.windows(3).any(|w| w == ["Exists", "(", name]);
        if assigned && !defaulted {
            return Err(Error::new(format!(
                "the script assigns to {name:?}, which would undo the case's value"
            ))
            .help(format!("give its default in the script as {declaration}")));
        }
        Ok(())
    }

    /// The script's path, or that of a plain copy in `scratch` if Gmsh cannot read its encoding.
    pub(super) fn file_for_gmsh(&self, scratch: &Path) -> Result<PathBuf> {
        if !self.marked {
            return Ok(self.path.clone());
        }
        let original = &self.texts[0];
        let mut text = original.clone();
        for name in reads(original).into_iter().rev().filter_map(|(_, name)| name) {
            let file = self.path.with_file_name(&original[name.clone()]);
            text.replace_range(name, &file.to_string_lossy());
        }
        let copy = scratch.join(self.path.file_name().unwrap_or_default());
        let options = contents(&options_of(&self.path))?;
        let written = std::fs::write(&copy, text);
        written.and_then(|()| std::fs::write(options_of(&copy), options)).map_err(|error| {
            Error::new(format!("cannot write {}: {error}", copy.display()))
                .help("save the script as plain UTF-8")
        })?;
        Ok(copy)
    }
}

/// Nothing, if there is no such file.
fn contents(path: &Path) -> Result<Vec<u8>> {
    if path.is_file() { text::read_bytes(path) } else { Ok(Vec::new()) }
}

/// The script that Gmsh runs after it has opened or merged a file.
fn options_of(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".opt");
    name.into()
}

fn hash(state: u128, bytes: &[u8]) -> u128 {
    let length = (bytes.len() as u64).to_le_bytes();
    length
        .iter()
        .chain(bytes)
        .fold(state, |state, &byte| (state ^ u128::from(byte)).wrapping_mul(FNV_PRIME))
}

/// Each command that reads a file, and where the file's name is, unless it is computed.
fn reads(text: &str) -> Vec<(&str, Option<Range<usize>>)> {
    let mut spans = tokens(text).into_iter();
    let mut reads = Vec::new();
    while let Some(command) =
        spans.by_ref().map(|span| &text[span]).find(|word| READERS.contains(word))
    {
        let argument = spans.find(|span| !["(", "["].contains(&&text[span.clone()]));
        let literal = argument.filter(|span| {
            let word = &text[span.clone()];
            word.len() > 2 && word.starts_with('"') && word.ends_with('"')
        });
        reads.push((command, literal.map(|span| span.start + 1..span.end - 1)));
    }
    reads
}

/// The name of each file that a size field reads, unless it is computed.
fn field_files<'a>(words: &[&'a str]) -> impl Iterator<Item = Option<&'a str>> {
    let settings = words.windows(4).filter(|run| run[0] == "." && FIELD_FILES.contains(&run[1]));
    settings.map(|run| run[3].strip_prefix('"')?.strip_suffix('"').filter(|_| run[2] == "="))
}

/// The places of the words, quoted strings and single signs outside comments.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let through = |skip: usize, end: &str| {
            rest[skip..].find(end).map_or(rest.len(), |at| skip + at + end.len())
        };
        let (length, kept) = match first {
            '/' if rest.starts_with("//") => (through(2, "\n"), false),
            '/' if rest.starts_with("/*") => (through(2, "*/"), false),
            '"' => (through(1, "\""), true),
            _ if is_word(first) => (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(kept.then_some(start..start + length));
        start += length;
    }
    tokens
}
