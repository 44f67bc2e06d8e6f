use std::io::{self, Write};

use super::*;

fn put(folder: &OutputFolder, owner: Owner, names: &[&str]) {
    let batch = folder.batch();
    for name in names {
        batch.write(owner, name, |out| out.write_all(b"ours")).unwrap();
    }
    batch.commit(&[owner]).unwrap();
}

fn names(dir: impl AsRef<Path>) -> Vec<String> {
    snapshot(dir).into_keys().filter(|name| name != ".fcfv-files").collect()
}

#[test]
fn a_folder_that_cannot_take_the_files_is_refused_at_once() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("file"), "").unwrap();
    fs::create_dir(dir.path().join("summary.json")).unwrap();
    for path in ["file", "file/below", ""] {
        let error = OutputFolder::open(&dir.path().join(path)).unwrap_err().to_string();
        assert!(error.contains("cannot write to the output folder") && error.contains("--out"));
    }
}

#[test]
fn a_full_disk_leaves_the_earlier_results_as_they_were() {
    let dir = tempdir().unwrap();
    let folder = open(dir.path());
    put(&folder, Owner::Run, &["a.csv", "b.csv"]);
    let before = snapshot(&dir);
    let batch = folder.batch();
    batch.write(Owner::Run, "a.csv", |out| out.write_all(b"new")).unwrap();
    let failure = batch.write(Owner::Run, "b.csv", |out| {
        out.write_all(&[0; 100_000])?;
        Err(io::ErrorKind::StorageFull.into())
    });
    assert!(failure.unwrap_err().to_string().contains("b.csv"));
    drop(batch);
    assert_eq!(snapshot(&dir), before);
}

#[test]
fn what_a_killed_run_left_is_cleared_by_the_next() {
    let dir = tempdir().unwrap();
    let folder = open(dir.path());
    put(&folder, Owner::Run, &["a.csv"]);
    let batch = folder.batch();
    batch.write(Owner::Run, "a.csv", |out| out.write_all(b"half")).unwrap();
    std::mem::forget(batch);
    assert_eq!((text(&dir, "a.csv").as_str(), names(&dir).len()), ("ours", 2));
    put(&folder, Owner::Run, &["a.csv"]);
    assert_eq!(names(&dir), ["a.csv"]);
}

#[test]
fn stale_files_go_but_the_users_and_other_commands_stay() {
    let dir = tempdir().unwrap();
    let folder = open(dir.path());
    fs::write(dir.path().join("mine.svg"), "").unwrap();
    put(&folder, Owner::Verify, &["verify.json"]);
    put(&folder, Owner::Run, &["cf.svg", "cp.svg"]);
    let [emptied, shared] = [0, 1].map(|index| folder.subfolder(Owner::Run, index, "p").unwrap());
    put(&emptied, Owner::Run, &["cp.svg"]);
    put(&shared, Owner::Run, &["cp.svg"]);
    fs::write(shared.path().join("notes.txt"), "").unwrap();
    put(&folder, Owner::Run, &["cp.svg"]);
    assert_eq!(names(&dir), ["02-p", "cp.svg", "mine.svg", "verify.json"]);
    assert_eq!(names(shared.path()), ["notes.txt"]);
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let dir = tempdir().unwrap();
    let out = dir.path().join("out");
    let folder = open(&out);
    fs::write(dir.path().join("outside"), "").unwrap();
    fs::write(out.join(".fcfv-files"), "run ../outside\nrun ..\n").unwrap();
    put(&folder, Owner::Run, &["../escaped.svg"]);
    for label in ["../..", "..\\..", "/", AWKWARD] {
        assert_eq!(folder.subfolder(Owner::Sweep, 0, label).unwrap().path().parent(), Some(&*out));
    }
    assert_eq!(names(&dir), ["out", "outside"]);
}
