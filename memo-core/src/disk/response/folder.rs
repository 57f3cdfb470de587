//! The cache's folder as a whole: its lock, and passes over all that it holds.

use super::entry::{self, Entry, Meta, Stored};
use crate::disk::error::{Error, failed};
use crate::disk::files;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// How much a cache holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Size {
    /// The entries, expired or not.
    pub entries: u64,
    /// The length of their files together.
    pub bytes: u64,
}

/// Writers take turns. The system releases the lock when its holder ends, however it ends.
pub(super) fn lock(dir: &Path, take: fn(&File) -> io::Result<()>) -> Result<File, Error> {
    #[cfg(unix)]
    let file = File::open(dir);
    #[cfg(not(unix))]
    let file = File::options().append(true).read(true).create(true).open(dir.join(".lock"));
    file.and_then(|file| take(&file).map(|()| file)).map_err(failed("lock", dir))
}

/// The cache's own files in one shard.
#[derive(Default)]
struct Shard {
    path: PathBuf,
    keys: Vec<String>,
    /// The bodies under each key. A writer that died may have left more than one.
    bodies: HashMap<String, Vec<String>>,
    unfinished: Vec<String>,
}

fn each_shard(dir: &Path, mut visit: impl FnMut(Shard) -> Result<(), Error>) -> Result<(), Error> {
    for folder in
        files::list(dir)?.iter().filter(|folder| folder.file_type().is_ok_and(|kind| kind.is_dir()))
    {
        let Some(prefix) =
            folder.file_name().into_string().ok().filter(|name| entry::is_shard(name))
        else {
            continue;
        };
        let mut shard = Shard { path: folder.path(), ..Shard::default() };
        for name in
            files::list(&shard.path)?.iter().filter_map(|file| file.file_name().into_string().ok())
        {
            if let Some(stem) = entry::stem_of_meta(&name) {
                shard.keys.push([&prefix, stem].concat());
            } else if let Some(stem) = entry::stem_of_body(&name) {
                shard.bodies.entry([&prefix, stem].concat()).or_default().push(name);
            } else if name.starts_with(files::UNFINISHED) {
                shard.unfinished.push(name);
            }
        }
        visit(shard)?;
    }
    Ok(())
}

pub(super) fn each_entry(dir: &Path, mut visit: impl FnMut(&str, Stored)) -> Result<(), Error> {
    each_shard(dir, |shard| {
        shard.keys.iter().for_each(|key| visit(key, Entry::new(dir, key).read_meta()));
        Ok(())
    })
}

pub(super) fn size(dir: &Path) -> Result<Size, Error> {
    let mut size = Size::default();
    each_shard(dir, |shard| {
        let metas = shard.keys.iter().map(|key| [&key[2..], entry::META].concat());
        let names = metas.chain(shard.bodies.into_values().flatten());
        size.bytes += names
            .filter_map(|name| fs::symlink_metadata(shard.path.join(name)).ok())
            .map(|file| file.len())
            .sum::<u64>();
        size.entries += shard.keys.len() as u64;
        Ok(())
    })?;
    Ok(size)
}

/// Removes the entries that `is_done` picks, damaged ones, and what dead writers left behind.
/// Entries of a newer format stay. The caller holds the lock. Gives the number removed.
pub(super) fn sweep(dir: &Path, is_done: impl Fn(&Meta) -> bool) -> Result<u64, Error> {
    let mut removed = 0;
    each_shard(dir, |mut shard| {
        for key in &shard.keys {
            let entry = Entry::new(dir, key);
            match (entry.read_meta(), shard.bodies.get_mut(key)) {
                (Stored::Newer(_), _) => drop(shard.bodies.remove(key)),
                (Stored::Present(meta), Some(bodies))
                    if !is_done(&meta) && bodies.contains(&meta.body_path) =>
                {
                    bodies.retain(|name| *name != meta.body_path)
                }
                _ => {
                    entry.remove(None)?;
                    removed += 1;
                }
            }
        }
        let mut unused = shard.bodies.into_values().flatten().chain(shard.unfinished);
        unused.try_for_each(|name| files::remove(&shard.path.join(name)))?;
        // This fails, rightly, while anything is left in it.
        let _ = fs::remove_dir(&shard.path);
        Ok(())
    })?;
    Ok(removed)
}
