//! The output folder: files are replaced atomically, and only fcfv's own are ever removed.
//!
//! A command writes all of its files under temporary names, and renames them only when every one
//! is complete. A hidden list says which files fcfv wrote, so that stale ones can be removed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::{Error, Result};

const LIST: &str = ".fcfv-files";
const TEMPORARY: &str = ".fcfv-partial-";
const BUFFER_BYTES: usize = 1 << 16;
const MAX_NAME_LENGTH: usize = 60;

/// Files whose place a folder of the same name would take, after the solve.
const MAIN_FILES: [&str; 8] = [
    "summary.json",
    "history.csv",
    "surface.csv",
    "solution.vtu",
    "sweep.csv",
    "study.csv",
    "report.html",
    crate::report::restart::FILE_NAME,
];

/// Which command a file belongs to. Commands share a folder by default, and none removes the
/// results of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Run,
    Sweep,
    Study,
    Verify,
    Trial,
    Optimise,
    Adapt,
    /// `report.html` and its plots, which can be drawn again from the results.
    Report,
}

impl Owner {
    const ALL: [Self; 8] = [
        Self::Run,
        Self::Sweep,
        Self::Study,
        Self::Verify,
        Self::Trial,
        Self::Optimise,
        Self::Adapt,
        Self::Report,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Sweep => "sweep",
            Self::Study => "study",
            Self::Verify => "verify",
            Self::Trial => "trial",
            Self::Optimise => "optimise",
            Self::Adapt => "adapt",
            Self::Report => "report",
        }
    }
}

type Entry = (Owner, String);

/// A folder that exists and can be written.
#[derive(Clone, Debug)]
pub(crate) struct OutputFolder {
    path: PathBuf,
    /// Whether plots are written as PDF too.
    has_pdf: bool,
}

impl OutputFolder {
    /// Creates the folder if need be, and proves that it takes files. Nothing in it is changed.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let refuse = |cause: String| {
            Error::new(format!("cannot write to the output folder: {cause}"))
                .in_file(path)
                .help("choose another folder with --out")
        };
        if path.is_file() {
            return Err(refuse("it is a file".into()));
        }
        fs::create_dir_all(path).map_err(|cause| refuse(cause.to_string()))?;
        Staged::write(&path.join("probe"), |file| file.write_all(b"fcfv"))
            .map_err(|cause| refuse(cause.to_string()))?;
        match MAIN_FILES.iter().find(|name| path.join(name).is_dir()) {
            Some(name) => Err(refuse(format!("{name} in it is a folder"))),
            None => Ok(Self { path: path.to_owned(), has_pdf: false }),
        }
    }

    /// One that another process writes to. It is not looked at.
    pub(crate) fn elsewhere(path: &Path) -> Self {
        Self { path: path.to_owned(), has_pdf: false }
    }

    pub(crate) fn with_pdf(self, has_pdf: bool) -> Self {
        Self { has_pdf, ..self }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The folder for run `index`, counted from 0, of a sweep or a study. `label` may be any text.
    pub(crate) fn subfolder(&self, owner: Owner, index: usize, label: &str) -> Result<Self> {
        let name = format!("{:02}-{}", index + 1, file_name(label));
        let name = name.trim_end_matches('-');
        let folder = Self::open(&self.path.join(name))?.with_pdf(self.has_pdf);
        self.enlist(&[(owner, name.to_owned())])?;
        Ok(folder)
    }

    /// The last part of the folder's path.
    pub(super) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Starts a set of files that appear together or not at all.
    pub(crate) fn batch(&self) -> Batch<'_> {
        Batch { folder: self, staged: Mutex::default(), kept: Vec::new() }
    }

    /// Adds to the list, whose order is that of writing.
    fn enlist(&self, entries: &[Entry]) -> Result<Vec<Entry>> {
        let mut list = read_list(&self.path);
        list.retain(|(_, name)| entries.iter().all(|(_, new)| new != name));
        list.extend_from_slice(entries);
        self.write_list(&list)?;
        Ok(list)
    }

    fn write_list(&self, list: &[Entry]) -> Result<()> {
        write_atomically(&self.path.join(LIST), |file| {
            list.iter().try_for_each(|(owner, name)| writeln!(file, "{} {name}", owner.name()))
        })
    }
}

/// The files of one command. Several threads may add to it. Dropping it discards them all.
pub(crate) struct Batch<'a> {
    folder: &'a OutputFolder,
    staged: Mutex<Vec<(Entry, Staged)>>,
    kept: Vec<Entry>,
}

impl Batch<'_> {
    pub(super) fn has_pdf(&self) -> bool {
        self.folder.has_pdf
    }

    /// The folder that its files go to.
    pub(super) fn path(&self) -> &Path {
        &self.folder.path
    }

    /// Writes the file `name` under a temporary name.
    pub(crate) fn write(
        &self,
        owner: Owner,
        name: &str,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<()> {
        let name = file_name(name);
        let path = self.folder.path.join(&name);
        let staged = Staged::write(&path, content).map_err(|cause| write_error(&path, &cause))?;
        let mut all = self.staged.lock().unwrap_or_else(PoisonError::into_inner);
        all.push(((owner, name), staged));
        Ok(())
    }

    /// Counts a subfolder as part of this batch.
    pub(super) fn keep(&mut self, owner: Owner, name: &str) {
        self.kept.push((owner, name.to_owned()));
    }

    /// Puts the files in place, and removes the other files of the owners in `replaced`.
    pub(crate) fn commit(self, replaced: &[Owner]) -> Result<()> {
        let mut staged = self.staged.into_inner().unwrap_or_else(PoisonError::into_inner);
        // Scripts wait for the summary, so it comes last.
        staged.sort_by_key(|((_, name), _)| (name == "summary.json", name.clone()));
        let mut fresh = self.kept;
        fresh.extend(staged.iter().map(|(entry, _)| entry.clone()));
        // Listed first, so that a kill leaves no file of ours that the next run does not know.
        let list = self.folder.enlist(&fresh)?;
        for (_, file) in staged {
            file.put_in_place()?;
        }
        let (stale, current): (Vec<_>, Vec<_>) = list
            .into_iter()
            .partition(|entry| replaced.contains(&entry.0) && !fresh.contains(entry));
        for (_, name) in &stale {
            let path = self.folder.path.join(name);
            remove(&path).map_err(|cause| {
                Error::new(format!("cannot remove a stale result: {cause}")).in_file(&path)
            })?;
        }
        if !replaced.is_empty() {
            remove_temporaries(&self.folder.path);
        }
        if stale.is_empty() { Ok(()) } else { self.folder.write_list(&current) }
    }
}

/// The files that fcfv wrote in `folder`, oldest first.
pub(super) fn read_list(folder: &Path) -> Vec<Entry> {
    let entry = |line: &str| {
        let (owner, name) = line.split_once(' ')?;
        let owner = Owner::ALL.into_iter().find(|known| known.name() == owner)?;
        is_plain(name).then(|| (owner, name.to_owned()))
    };
    let text = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
    text.lines().filter_map(entry).collect()
}

/// Whether `name` can only mean something inside a folder.
pub(super) fn is_plain(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('.') && name.chars().all(is_portable)
}

fn is_portable(c: char) -> bool {
    c.is_ascii_alphanumeric() || "-_.=".contains(c)
}

/// `text` as a name that every file system takes and that holds no path.
fn file_name(text: &str) -> String {
    let words: Vec<_> = text.split(|c| !is_portable(c)).filter(|word| !word.is_empty()).collect();
    let name: String = words.join("_").chars().take(MAX_NAME_LENGTH).collect();
    name.trim_matches('.').to_owned()
}

/// Removes a file, or what fcfv wrote in a subfolder and then the subfolder if that empties it.
fn remove(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Err(_) => Ok(()),
        Ok(found) if found.is_dir() => {
            for (_, name) in read_list(path) {
                remove(&path.join(name))?;
            }
            remove_temporaries(path);
            _ = fs::remove_file(path.join(LIST));
            _ = fs::remove_dir(path);
            Ok(())
        }
        Ok(_) => fs::remove_file(path),
    }
}

/// Clears up after a process that was killed while it wrote.
fn remove_temporaries(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(TEMPORARY) {
            _ = fs::remove_file(entry.path());
        }
    }
}

/// Replaces one file, which is left as it was if anything fails.
pub(crate) fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    Staged::write(path, content).map_err(|cause| write_error(path, &cause))?.put_in_place()
}

fn write_error(path: &Path, cause: &io::Error) -> Error {
    Error::new(format!("cannot write the file: {cause}"))
        .in_file(path)
        .help("check that its folder exists, can be written and has room")
}

/// A complete file beside its destination. It is removed unless it is put in place.
struct Staged {
    temporary: PathBuf,
    destination: PathBuf,
}

impl Staged {
    fn write(
        destination: &Path,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> io::Result<Self> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let (temporary, file) = loop {
            let count = COUNT.fetch_add(1, Ordering::Relaxed);
            let name = format!("{TEMPORARY}{}-{count}", std::process::id());
            let path = destination.with_file_name(name);
            match File::create_new(&path) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
                file => break (path, file?),
            }
        };
        let staged = Self { temporary, destination: destination.to_owned() };
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, file);
        content(&mut file)?;
        file.flush()?;
        Ok(staged)
    }

    fn put_in_place(self) -> Result<()> {
        fs::rename(&self.temporary, &self.destination)
            .map_err(|cause| write_error(&self.destination, &cause))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.temporary);
    }
}
