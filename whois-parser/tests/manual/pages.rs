//! Finds and reads the pages of the manual.

use std::path::{Path, PathBuf};

/// The pages in `docs` that are for contributors, and are not part of the command's manual.
const OTHER_PAGES: [&str; 2] = ["architecture.md", "benchmarks.md"];

pub struct Page {
    pub path: PathBuf,
    pub text: String,
}

impl Page {
    pub fn read(path: PathBuf) -> Self {
        let text = std::fs::read_to_string(&path)
            .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        Self { path, text }
    }

    /// Reads a page in `docs` by its file name, such as `monitoring.md`.
    pub fn named(name: &str) -> Self {
        Self::read(docs_folder().join(name))
    }

    /// Reads the package's README and every page of the manual.
    pub fn all() -> Vec<Self> {
        let mut paths: Vec<PathBuf> = std::fs::read_dir(docs_folder())
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
            .filter(|path| !OTHER_PAGES.iter().any(|name| path.ends_with(name)))
            .collect();
        paths.sort();
        paths.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md"));
        paths.into_iter().map(Self::read).collect()
    }

    pub fn name(&self) -> &str {
        self.path.file_name().unwrap().to_str().unwrap()
    }

    /// Returns the lines that are outside code blocks.
    pub fn prose(&self) -> impl Iterator<Item = &str> {
        self.text.split("```").step_by(2).flat_map(str::lines)
    }
}

fn docs_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")
}
