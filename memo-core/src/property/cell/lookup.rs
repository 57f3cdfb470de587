//! Finds a key such as `(String, u8)` in std's map by `(&str, &u8)`, without making that key.
//!
//! The map asks for a type that its keys can be borrowed as. For a tuple that can only be a trait object.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};

#[derive(Hash, PartialEq, Eq)]
pub struct Key<K>(pub K);

/// A query, and how to compare it with a key. The two hash alike where they match.
pub struct ByQuery<'q, Q, F>(pub &'q Q, pub F);

/// Either of those.
pub trait Lookup<K> {
    fn feed(&self, state: &mut dyn Hasher);

    fn matches(&self, key: &K) -> bool;

    #[inline]
    fn key(&self) -> Option<&K> {
        None
    }
}

impl<K: Hash + Eq> Lookup<K> for Key<K> {
    #[inline]
    fn feed(&self, mut state: &mut dyn Hasher) {
        self.0.hash(&mut state);
    }

    #[inline]
    fn matches(&self, key: &K) -> bool {
        self.0 == *key
    }

    #[inline]
    fn key(&self) -> Option<&K> {
        Some(&self.0)
    }
}

impl<K, Q: Hash, F: Fn(&Q, &K) -> bool> Lookup<K> for ByQuery<'_, Q, F> {
    #[inline]
    fn feed(&self, mut state: &mut dyn Hasher) {
        self.0.hash(&mut state);
    }

    #[inline]
    fn matches(&self, key: &K) -> bool {
        self.1(self.0, key)
    }
}

impl<'a, K: Hash + Eq + 'a> Borrow<dyn Lookup<K> + 'a> for Key<K> {
    #[inline]
    fn borrow(&self) -> &(dyn Lookup<K> + 'a) {
        self
    }
}

impl<K> Hash for dyn Lookup<K> + '_ {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.feed(state);
    }
}

impl<K> PartialEq for dyn Lookup<K> + '_ {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match other.key() {
            Some(key) => self.matches(key),
            None => self.key().is_some_and(|key| other.matches(key)),
        }
    }
}

impl<K> Eq for dyn Lookup<K> + '_ {}
