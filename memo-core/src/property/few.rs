//! A hash table that often has one item, and then allocates nothing.
//!
//! The others lie side by side in a vector, chained by their hashes. A recursion adds and removes a
//! claim for each value, newest first, which here is a push and a pop: about half of what it costs
//! in hashbrown's table.

/// An item that knows its own hash, and runs none of the user's code to tell it.
pub trait Hashed {
    fn hash(&self) -> u64;
}

/// Ends a chain. No vector is that long.
const END: usize = usize::MAX;

/// With this many chains for each item, a search seldom meets another.
const CHAINS_PER_ITEM: usize = 4;

/// The room that the second item makes, and the most that an emptied table keeps.
const SMALL: usize = 8;

struct Link<T> {
    item: T,
    next: usize,
}

pub struct Few<T> {
    first: Option<T>,
    links: Vec<Link<T>>,
    /// Where each chain begins in `links`. Its length is zero or a power of two.
    chains: Vec<usize>,
}

impl<T> Few<T> {
    pub const fn new() -> Self {
        Self { first: None, links: Vec::new(), chains: Vec::new() }
    }
}

impl<T> Default for Few<T> {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Hashed> Few<T> {
    #[inline]
    pub fn with_capacity(items: usize) -> Self {
        let mut few = Self::default();
        if items > 1 {
            few.make_room(items - 1);
        }
        few
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first.is_none() && self.links.is_empty()
    }

    /// `is_it` is also shown items of other hashes.
    #[inline(always)]
    pub fn find(&self, hash: u64, mut is_it: impl FnMut(&T) -> bool) -> Option<&T> {
        match &self.first {
            Some(first) if is_it(first) => Some(first),
            _ => Some(&self.links[self.position(hash, is_it)?].item),
        }
    }

    #[inline(always)]
    pub fn find_mut(&mut self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<&mut T> {
        self.find_or_insert(hash, is_it, || None)
    }

    /// The item that `is_it` accepts, or else the one that `new` gives, if it gives one.
    #[inline(always)]
    pub fn find_or_insert(
        &mut self,
        hash: u64,
        is_it: impl Fn(&T) -> bool,
        new: impl FnOnce() -> Option<T>,
    ) -> Option<&mut T> {
        if self.first.as_ref().is_some_and(&is_it) {
            return self.first.as_mut();
        }
        match self.position(hash, is_it) {
            Some(index) => Some(&mut self.links[index].item),
            None => Some(self.insert(new()?)),
        }
    }

    pub fn for_each_with_hash(&mut self, hash: u64, mut visit: impl FnMut(&mut T)) {
        self.first.iter_mut().filter(|item| item.hash() == hash).for_each(&mut visit);
        let mut index = self.start(hash);
        while let Some(link) = self.links.get_mut(index) {
            if link.item.hash() == hash {
                visit(&mut link.item);
            }
            index = link.next;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.first.iter().chain(self.links.iter().map(|link| &link.item))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.first.iter_mut().chain(self.links.iter_mut().map(|link| &mut link.item))
    }

    #[inline(always)]
    pub fn insert(&mut self, item: T) -> &mut T {
        if self.first.is_none() {
            return self.first.insert(item);
        }
        let index = self.links.len();
        if index == self.chains.len() / CHAINS_PER_ITEM {
            self.make_room(SMALL.max(2 * index));
        }
        let next = self.begin_chain(item.hash(), index);
        self.links.push(Link { item, next });
        &mut self.links[index].item
    }

    #[inline(always)]
    pub fn remove(&mut self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<T> {
        if self.first.as_ref().is_some_and(&is_it) {
            self.shrink();
            return self.first.take();
        }
        let index = self.position(hash, is_it)?;
        let last = self.links.len() - 1;
        self.redirect(index, self.links[index].next);
        if index != last {
            self.redirect(last, index);
            self.links.swap(index, last);
        }
        let removed = self.links.pop().map(|link| link.item);
        if self.first.is_none() {
            self.shrink();
        }
        removed
    }

    /// Gives the items that `is_taken` accepts to `take`.
    pub fn extract(&mut self, is_taken: impl Fn(&T) -> bool, mut take: impl FnMut(T)) {
        self.first.take_if(|first| is_taken(first)).map(&mut take);
        for index in (0..self.links.len()).rev() {
            if is_taken(&self.links[index].item) {
                take(self.links.swap_remove(index).item);
            }
        }
        self.chains.fill(END);
        self.chain_all();
    }

    #[inline(always)]
    fn chain_of(&self, hash: u64) -> usize {
        hash as usize & self.chains.len().wrapping_sub(1)
    }

    #[inline(always)]
    fn start(&self, hash: u64) -> usize {
        self.chains.get(self.chain_of(hash)).copied().unwrap_or(END)
    }

    #[inline(always)]
    fn position(&self, hash: u64, mut is_it: impl FnMut(&T) -> bool) -> Option<usize> {
        let mut index = self.start(hash);
        loop {
            let link = self.links.get(index)?;
            if is_it(&link.item) {
                return Some(index);
            }
            index = link.next;
        }
    }

    /// Has a chain begin at `index`, and gives its old beginning.
    #[inline(always)]
    fn begin_chain(&mut self, hash: u64, index: usize) -> usize {
        let chain = self.chain_of(hash);
        std::mem::replace(&mut self.chains[chain], index)
    }

    /// Has whatever leads to the link `from` lead to `to`.
    #[inline(always)]
    fn redirect(&mut self, from: usize, to: usize) {
        let chain = self.chain_of(self.links[from].item.hash());
        let mut way = &mut self.chains[chain];
        while *way != from {
            let index = *way;
            way = &mut self.links[index].next;
        }
        *way = to;
    }

    #[inline(never)]
    fn make_room(&mut self, links: usize) {
        self.links.reserve_exact(links - self.links.len());
        self.chains = vec![END; (links * CHAINS_PER_ITEM).next_power_of_two()];
        self.chain_all();
    }

    fn chain_all(&mut self) {
        for index in 0..self.links.len() {
            self.links[index].next = self.begin_chain(self.links[index].item.hash(), index);
        }
    }

    #[inline(always)]
    fn shrink(&mut self) {
        if self.links.capacity() > SMALL && self.links.is_empty() {
            (self.links, self.chains) = Default::default();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Few hashes, so that chains are long.
    impl Hashed for u8 {
        fn hash(&self) -> u64 {
            u64::from(self % 7) * 16
        }
    }

    #[test]
    fn it_holds_what_a_set_would() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut few, mut model) = (Few::<u8>::default(), std::collections::BTreeSet::new());
        for _ in 0..20_000 {
            let item = random.u8(..60);
            if random.u8(..50) == 0 {
                few.extract(|held| *held < item, |held| assert!(model.remove(&held)));
            } else if model.insert(item) {
                assert_eq!(few.find(item.hash(), |held| *held == item), None);
                few.insert(item);
            } else {
                assert_eq!(few.remove(item.hash(), |held| *held == item), model.take(&item));
            }
            let mut same_hash = 0;
            few.for_each_with_hash(item.hash(), |_| same_hash += 1);
            assert_eq!(same_hash, model.iter().filter(|held| held.hash() == item.hash()).count());
            assert_eq!(few.iter().count(), model.len());
        }
    }
}
