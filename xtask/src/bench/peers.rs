//! Installs the programs that we compare with, and runs our scripts for them on one thread.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::root;

/// The variables that hold numerical libraries to one thread.
const THREAD_LIMITS: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"];

/// Where set, these pin OpenBLAS to an old processor, which would slow a peer unfairly.
const PROCESSOR_PINS: [&str; 2] = ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"];

fn succeeds(command: &mut Command) -> bool {
    command.stdout(Stdio::null()).status().is_ok_and(|status| status.success())
}

fn peer(program: impl Into<PathBuf>, script: &str) -> Command {
    let mut command = Command::new(program.into());
    command
        .arg(root().join("xtask/peers").join(script))
        .envs(THREAD_LIMITS.map(|name| (name, "1")));
    PROCESSOR_PINS.iter().for_each(|name| _ = command.env_remove(name));
    command
}

/// The command for a `script` of xtask/peers, with these PyPI `packages` installed in a virtual
/// environment under `EVOSPEC_PEERS`, by default target/peers.
pub(crate) fn python(script: &str, packages: &[&str]) -> Result<Command> {
    let folder = std::env::var_os("EVOSPEC_PEERS")
        .map_or_else(|| root().join("target/peers"), PathBuf::from);
    let environment = folder.join("venv");
    let python = environment.join("bin/python");
    if !python.exists() {
        let made = succeeds(Command::new("python3").args(["-m", "venv"]).arg(&environment));
        ensure!(made, "the peers need python3 with its venv module");
    }
    let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
    ensure!(
        succeeds(Command::new(&python).args(install).args(packages)),
        "could not install {packages:?}"
    );
    Ok(peer(python, script))
}

/// The command for an R `script` of xtask/peers, with this R `package` installed from Debian.
pub(crate) fn rscript(script: &str, package: &str) -> Result<Command> {
    let load = format!("library({package})");
    if !succeeds(Command::new("Rscript").args(["-e", &load]).stderr(Stdio::null())) {
        let debian = format!("r-cran-{package}");
        let apt = |arguments: &[&str]| succeeds(Command::new("apt-get").arg("-qq").args(arguments));
        let installed =
            apt(&["update"]) && apt(&["install", "-y", "--no-install-recommends", &debian]);
        ensure!(
            installed,
            "could not install R's {package}; on Debian: sudo apt-get install {debian}"
        );
    }
    Ok(peer("Rscript", script))
}
