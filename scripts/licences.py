#!/usr/bin/env python3
"""Copies the licences of all the Rust that is linked into the C library: scripts/licences.py TARGET FOLDER

It is for make-archives.sh, whose copy of Rust has the standard library's source.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
# These crates are published with no text. They name the Apache licence, whose text is the same for everyone.
APACHE_WITHOUT_TEXT = {"spirv"}


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def copy(files: list[Path], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copyfile(file, folder / file.name)


def copy_dependencies(workspace: Path, package: list[str], target: str, folder: Path) -> None:
    """Gives a folder to each crate that the package links, but for those of its own workspace."""
    flags = ["--quiet", "--locked", "--manifest-path", str(workspace / "Cargo.toml")]
    # Only `cargo tree` resolves features as a build of one package does, and only `cargo metadata` has the paths.
    tree = output(
        "cargo", "tree", *flags, *package, "--target", target, "--edges=normal,no-proc-macro", "--prefix=none"
    )
    metadata = output("cargo", "metadata", *flags, "--all-features", "--filter-platform", target, "--format-version=1")
    crates = {(crate["name"], f"v{crate['version']}"): crate for crate in json.loads(metadata)["packages"]}
    for name, version, *_ in map(str.split, tree.splitlines()):
        crate = crates[name, version]
        if crate["source"] is None:
            continue
        source = Path(crate["manifest_path"]).parent
        texts = [file for file in source.iterdir() if file.name.lower().startswith(("licen", "unlicen", "copying"))]
        if not texts and name in APACHE_WITHOUT_TEXT and crate["license"] == "Apache-2.0":
            texts = [PROJECT / "LICENSE-APACHE"]
        if not texts:
            sys.exit(f"licences: {name} {version} is linked in, and {source} has no text of its licence")
        copy([*texts, *source.glob("NOTICE*"), *source.glob("COPYRIGHT*")], folder / f"{name}-{crate['version']}")


def main(target: str, folder: Path) -> None:
    rust = Path(output("rustc", "--print=sysroot").strip())
    library, notices = rust / "lib/rustlib/src/rust/library", rust / "share/doc/rust"
    copy_dependencies(PROJECT, ["--package=glowgraph-capi"], target, folder)
    # Rust's own notice leaves out some of these.
    copy_dependencies(library, ["--package=std", "--features=backtrace,panic-unwind"], target, folder)
    texts = [notices / f"licenses/{name}.txt" for name in ("Apache-2.0", "MIT", "Unicode-3.0")]
    copy([notices / "COPYRIGHT-library.html", *texts], folder / "rust-std")
    copy([library / "compiler-builtins/LICENSE.txt"], folder / "rust-compiler-builtins")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
