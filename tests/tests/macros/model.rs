//! Random calls, sweeps, invalidations and panics on each store, against a plain model.

use crate::probes::{Runs, for_each_map};
use memo_core::{CachedProperties, cached_property};
use std::cell::{Cell, OnceCell};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// What the next body does besides giving its run's number.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Twist {
    #[default]
    None,
    Panic,
    Sweep,
}

#[derive(Default)]
pub struct Script {
    runs: Runs,
    twist: Cell<Twist>,
}

impl Script {
    fn run(&self, sweep: impl FnOnce()) -> usize {
        let run = self.runs.next();
        match self.twist.get() {
            Twist::None => {}
            Twist::Panic => resume_unwind(Box::new(())),
            Twist::Sweep => sweep(),
        }
        run
    }
}

pub trait Modelled: Default {
    const CALLS: &[(&str, u8)];
    const TWISTS: &[Twist];
    fn script(&self) -> &Script;
    fn call(&self, name: &str, argument: u8) -> usize;
    /// Drops one property, or all.
    fn forget(&mut self, name: Option<&str>) -> bool;
    fn names(&self) -> Vec<&'static str>;
}

macro_rules! derived_methods {
    () => {
        fn script(&self) -> &Script {
            &self.script
        }

        fn forget(&mut self, name: Option<&str>) -> bool {
            name.map(|name| self.invalidate(name)).unwrap_or_else(|| {
                self.clear_cache();
                true
            })
        }

        fn names(&self) -> Vec<&'static str> {
            self.cached_property_names()
        }
    };
}

fn check<S: Modelled>() {
    for seed in 0..100 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut subject, mut model, mut runs) = (S::default(), BTreeMap::new(), 0);
        for _ in 0..200 {
            let call @ (name, argument) = *random.choice(S::CALLS).unwrap();
            match random.u8(..10) {
                0 => {
                    subject.forget(None);
                    model.clear();
                }
                1 => {
                    let before = model.len();
                    model.retain(|(held, _), _| *held != name);
                    assert_eq!(subject.forget(Some(name)), model.len() < before, "seed {seed}");
                }
                _ => {
                    let twist = *random.choice(S::TWISTS).unwrap();
                    subject.script().twist.set(twist);
                    let expected = model.get(&call).copied().or_else(|| {
                        runs += 1;
                        match twist {
                            Twist::None => drop(model.insert(call, runs)),
                            Twist::Sweep => model.clear(),
                            Twist::Panic => return None,
                        }
                        Some(runs)
                    });
                    assert_eq!(
                        catch_unwind(AssertUnwindSafe(|| subject.call(name, argument))).ok(),
                        expected,
                        "seed {seed}"
                    );
                }
            }
            let mut names: Vec<_> = model.keys().map(|(name, _)| *name).collect();
            names.dedup();
            assert_eq!(
                (subject.names(), subject.script().runs.count()),
                (names, runs),
                "seed {seed}"
            );
        }
    }
}

for_each_map! {
    use super::{Modelled, Script, Twist};
    use memo_core::{CachedProperties, cached_property};

    #[derive(Default, CachedProperties)]
    struct Subject { script: Script, cached_properties: Store }

    impl Subject {
        #[cached_property] fn a(&self) -> usize { self.script.run(|| self.clear_cache()) }
        #[cached_property] fn b(&self) -> std::sync::Arc<usize> { std::sync::Arc::new(self.script.run(|| self.clear_cache())) }
        #[cached_property] fn c(&self, _n: u8) -> usize { self.script.run(|| self.clear_cache()) }
    }

    impl Modelled for Subject {
        const CALLS: &[(&str, u8)] = &[("a", 0), ("b", 0), ("c", 0), ("c", 1), ("c", 2)];
        const TWISTS: &[Twist] = &[Twist::None, Twist::None, Twist::None, Twist::Panic, Twist::Sweep];
        derived_methods!();

        fn call(&self, name: &str, argument: u8) -> usize {
            match name { "a" => self.a(), "b" => *self.b(), _ => self.c(argument) }
        }
    }

    #[test]
    fn the_map_follows_the_model() { super::check::<Subject>(); }
}

#[derive(Default, CachedProperties)]
struct Cells {
    script: Script,
    #[cache]
    first: OnceCell<usize>,
    #[cache]
    second: std::sync::OnceLock<usize>,
}

impl Cells {
    #[cached_property(cell = first)]
    fn a(&self) -> &usize {
        self.script.run(|| ())
    }

    #[cached_property(cell = second)]
    fn b(&self) -> &usize {
        self.script.run(|| ())
    }
}

impl Modelled for Cells {
    const CALLS: &[(&str, u8)] = &[("a", 0), ("b", 0)];
    const TWISTS: &[Twist] = &[Twist::None, Twist::None, Twist::Panic];
    derived_methods!();

    fn call(&self, name: &str, _: u8) -> usize {
        *if name == "a" { self.a() } else { self.b() }
    }
}

#[test]
fn cells_follow_the_model() {
    check::<Cells>();
}

/// Getters with a complete `depends_on`, each beside its uncached twin.
mod twins {
    crate::probes::for_each_map! {
        use memo_core::{CachedProperties, cached_property, invalidates};
        use std::cell::Cell;

        #[derive(Default, CachedProperties)]
        struct Subject { width: u8, height: u8, text: String, hidden: Cell<u8>, cached_properties: Store }

        impl Subject {
            fn area_twin(&self) -> u8 { self.width * self.height }
            fn line_twin(&self, count: u8) -> String { self.text.repeat(count.into()) }
            fn sum_twin(&self, count: u8) -> usize { self.line_twin(count).len() + usize::from(self.area_twin() + self.hidden.get()) }

            #[cached_property(depends_on = (self.width, self.height))]
            fn area(&self) -> u8 { self.area_twin() }

            #[cached_property(depends_on = &self.text, invalidate)]
            fn line(&self, count: u8) -> String { self.line_twin(count) }

            #[cached_property] fn hidden(&self) -> u8 { self.hidden.get() }
            #[invalidates(hidden)] fn set_hidden(&self, value: u8) { self.hidden.set(value); }

            #[cached_property(depends_on = (self.line(count), self.area(), self.hidden()))]
            fn sum(&self, count: u8) -> usize { self.line(count).len() + usize::from(self.area() + self.hidden()) }
        }

        #[test]
        fn a_complete_dependency_always_gives_the_uncached_value() {
            for seed in 0..100 {
                let mut random = fastrand::Rng::with_seed(seed);
                let mut subject = Subject::default();
                for _ in 0..300 {
                    let small = random.u8(..3);
                    match random.u8(..14) {
                        0 => subject.width = small,
                        1 => subject = Subject { height: small, ..subject },
                        2 => subject.text = "ab"[..small.into()].into(),
                        3 => subject.set_hidden(small),
                        4 => subject.clear_cache(),
                        5 => _ = subject.invalidate(random.choice(["area", "line", "sum"]).unwrap()),
                        6 => _ = subject.invalidate_line(small),
                        7 | 8 => assert_eq!(subject.area(), subject.area_twin(), "seed {seed}"),
                        9 | 10 => assert_eq!(subject.line(small), subject.line_twin(small), "seed {seed}"),
                        _ => assert_eq!(subject.sum(small), subject.sum_twin(small), "seed {seed}"),
                    }
                }
            }
        }
    }
}
