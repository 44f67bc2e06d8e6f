//! Restarts, signals and failing disks: no work is lost.

use crate::support::{AEROFOIL, Sandbox, assert_close};

#[test]
fn a_restart_reaches_the_answer_of_a_cold_start_whatever_changed() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml --set solver.max_steps=3 --out first").exits(1);
    for change in
        ["title=same", "scheme.flux=roe", "scheme.order=2", "flow.mach=0.3", "flow.alpha=-1"]
    {
        sandbox.fcfv(&format!("run case.toml --set {change} --out cold")).exits(0);
        sandbox.fcfv(&format!("run case.toml --set {change} --out warm --restart first")).exits(0);
        assert_close(sandbox.figure("warm", "cl"), sandbox.figure("cold", "cl"), 1e-7);
    }
}

#[test]
fn a_restart_from_its_own_converged_result_takes_no_step() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml").exits(0);
    sandbox.fcfv("run case.toml --restart results/case").exits(0);
    assert_eq!(sandbox.figure("results/case", "newton_steps"), 0.0);
}

#[test]
fn a_lone_restart_file_of_another_mesh_or_one_with_damage_is_refused() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml --out first").exits(0);
    std::fs::remove_file(sandbox.path("first/solution.vtu")).unwrap();
    sandbox.fcfv("run case.toml --restart first --set mesh.naca=2412").refuses("different mesh");
    let mut bytes = sandbox.snapshot("first")["restart.fcfv"].clone();
    bytes[1000] ^= 1;
    sandbox.write("first/restart.fcfv", bytes);
    sandbox.fcfv("run case.toml --restart first").refuses("damaged");
}

#[test]
fn a_new_run_removes_its_stale_files_and_no_one_elses() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml --set flow.reynolds=100 --out out").exits(0);
    assert!(sandbox.path("out/cf.svg").exists());
    sandbox.write("out/notes.svg", "mine");
    sandbox.fcfv("run case.toml --out out").exits(0);
    assert!(!sandbox.path("out/cf.svg").exists());
    assert_eq!(sandbox.read("out/notes.svg"), "mine");
}

#[cfg(unix)]
mod unix {
    use std::io::{BufRead, BufReader, Write};
    use std::os::fd::OwnedFd;
    use std::os::unix::net::UnixStream;
    use std::process::{Child, Command, Stdio};
    use std::time::Duration;

    use super::*;
    use crate::support::Outcome;

    fn send(signal: &str, child: &Child) {
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
    }

    fn wait_for(sandbox: &Sandbox, name: &str, child: &mut Child) {
        while child.try_wait().unwrap().is_none() && !sandbox.path(name).exists() {
            std::thread::sleep(Duration::from_millis(2));
        }
        assert!(sandbox.path(name).exists(), "the program ended without writing {name}");
    }

    /// Starts the program with a full standard error, so that it waits at its first line of
    /// progress until the returned stream is dropped.
    fn start_held(sandbox: &Sandbox, arguments: &str) -> (Child, UnixStream) {
        hold_back(sandbox, &mut sandbox.command(arguments))
    }

    fn hold_back(sandbox: &Sandbox, command: &mut Command) -> (Child, UnixStream) {
        let (mut full, hold) = UnixStream::pair().unwrap();
        full.set_nonblocking(true).unwrap();
        while full.write(&[0; 512]).is_ok() {}
        full.set_nonblocking(false).unwrap();
        let mut child = command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(OwnedFd::from(full))
            .spawn()
            .unwrap();
        wait_for(sandbox, "results/case", &mut child);
        (child, hold)
    }

    #[test]
    fn signals_save_a_report_and_a_state_to_go_on_from() {
        for signal in ["INT", "TERM", "HUP", "XCPU"] {
            let sandbox = Sandbox::with_case(AEROFOIL);
            let (mut child, hold) = start_held(&sandbox, "run case.toml");
            send(signal, &child);
            drop(hold);
            assert_eq!(child.wait().unwrap().code(), Some(130));
            assert_eq!(sandbox.json("results/case/summary.json")["stop_reason"], "interrupted");
            assert!(sandbox.read("results/case/report.html").contains("did not converge"));
            sandbox.fcfv("run case.toml --restart results/case").exits(0);
        }
    }

    #[test]
    fn repeated_notices_from_a_scheduler_or_a_terminal_do_not_cut_the_saving_short() {
        let sandbox = Sandbox::with_case(AEROFOIL);
        let (mut child, hold) = start_held(&sandbox, "run case.toml");
        for signal in ["XCPU", "XCPU", "HUP", "TERM"] {
            std::thread::sleep(Duration::from_millis(600));
            send(signal, &child);
        }
        drop(hold);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(sandbox.json("results/case/summary.json")["stop_reason"], "interrupted");
    }

    #[test]
    fn under_nohup_a_hang_up_changes_nothing() {
        let sandbox = Sandbox::with_case(AEROFOIL);
        let mut command = Command::new("nohup");
        command.arg(env!("CARGO_BIN_EXE_fcfv")).args(["run", "case.toml"]);
        let (mut child, hold) = hold_back(&sandbox, command.current_dir(sandbox.path("")));
        send("HUP", &child);
        drop(hold);
        assert_eq!(child.wait().unwrap().code(), Some(0));
    }

    #[test]
    fn gmsh_and_its_folder_do_not_outlive_the_program() {
        for (arguments, signal) in [("run case.toml", "TERM"), ("mesh slow.geo", "KILL")] {
            let sandbox = Sandbox::with_case("mesh.file = 'slow.geo'\nflow.mach = 0.5\n");
            sandbox.write("slow.geo", "Point(1) = {0, 0, 0};\n");
            // Like a wrapper script, it leaves the work to a child. That holds the pipe open.
            sandbox.write(
                "slow",
                "exec 3> alive\n(sleep 60; echo outlived >&3) &\n: > started\nwait\n",
            );
            let prepare = "mkfifo alive; (echo '#!/bin/sh'; cat slow) > gmsh; chmod +x gmsh";
            let mut shell = Command::new("sh");
            Outcome::of(shell.args(["-c", prepare]).current_dir(sandbox.path(""))).exits(0);
            let mut command = sandbox.command(arguments);
            command.env("PATH", format!("{}:/usr/bin:/bin", sandbox.path("").display()));
            let mut child = command.env("XDG_CACHE_HOME", sandbox.path("")).spawn().unwrap();
            let alive = sandbox.path("alive");
            let said = std::thread::spawn(|| std::fs::read_to_string(alive).unwrap());
            wait_for(&sandbox, "started", &mut child);
            send(signal, &child);
            child.wait().unwrap();
            assert_eq!(said.join().unwrap(), "");
            let is_empty = |_| {
                std::thread::sleep(Duration::from_millis(20));
                sandbox.path("fcfv/meshes").read_dir().unwrap().next().is_none()
            };
            assert!((0..3000).any(is_empty));
        }
    }

    #[test]
    fn an_interrupt_during_a_solve_keeps_the_steps_taken() {
        // On so many cells the solve lasts far longer than a signal takes to arrive.
        let sandbox = Sandbox::with_case(AEROFOIL);
        let mut command = sandbox.command("run case.toml --set mesh.cells=30000 --set flow.mach=0.8 --set solver.checkpoint_seconds=0");
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        wait_for(&sandbox, "results/case/restart.fcfv", &mut child);
        send("INT", &child);
        let last_line =
            BufReader::new(child.stderr.take().unwrap()).lines().last().unwrap().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert!(last_line.contains("--restart results/case"), "{last_line}");
        assert!(sandbox.figure("results/case", "newton_steps") >= 1.0);
    }

    #[test]
    fn an_interrupted_sweep_writes_its_table() {
        let sandbox = Sandbox::with_case(AEROFOIL);
        let (mut child, hold) = start_held(&sandbox, "sweep case.toml --vary flow.alpha=0,1,2");
        send("INT", &child);
        drop(hold);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(sandbox.column("results/case/sweep.csv", "converged"), ["false"; 3]);
    }

    #[test]
    fn a_second_interrupt_exits_at_once() {
        let sandbox = Sandbox::with_case(AEROFOIL);
        let (mut child, _hold) = start_held(&sandbox, "run case.toml");
        for _ in 0..1000 {
            send("INT", &child);
            std::thread::sleep(Duration::from_millis(50));
            if child.try_wait().unwrap().is_some() {
                break;
            }
        }
        _ = child.kill();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert!(!sandbox.path("results/case/summary.json").exists());
    }

    #[test]
    fn after_a_kill_the_last_checkpoint_is_whole() {
        let sandbox = Sandbox::with_case(AEROFOIL);
        let mut command =
            sandbox.command("run case.toml --quiet --set solver.checkpoint_seconds=0");
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        wait_for(&sandbox, "results/case/restart.fcfv", &mut child);
        child.kill().unwrap();
        child.wait().unwrap();
        sandbox.fcfv("run case.toml --restart results/case").exits(0);
    }

    #[test]
    fn a_full_disk_leaves_the_earlier_results_whole_and_the_answer_on_the_screen() {
        let sandbox = Sandbox::with_case(AEROFOIL);
        sandbox.fcfv("run case.toml").exits(0);
        let before = sandbox.snapshot("results/case");
        let script = "ulimit -f 16; exec \"$0\" run case.toml --set flow.alpha=3 --set solver.checkpoint_seconds=0";
        let mut command = Command::new("sh");
        command.current_dir(sandbox.path("")).args(["-c", script, env!("CARGO_BIN_EXE_fcfv")]);
        let Outcome { stdout, stderr, .. } = Outcome::of(&mut command).exits(2);
        assert!(
            stdout.starts_with("converged") && stderr.contains("not saved during the solve"),
            "{stdout}{stderr}"
        );
        assert!(sandbox.snapshot("results/case") == before);
    }
}
