//! A cell answers to its getter's name, whatever has run before.

use memo_core::{CachedProperties, cached_property};
use std::cell::OnceCell;

#[derive(CachedProperties)]
struct Filled<'a, T> {
    source: &'a T,
    #[cache]
    slot: OnceCell<u32>,
    #[cache]
    in_trait: OnceCell<u32>,
    #[cache]
    elsewhere: OnceCell<u32>,
    #[cache]
    in_trait_elsewhere: OnceCell<u32>,
    #[cache]
    same: OnceCell<u32>,
}

trait Near {
    fn near(&self) -> &u32;
}

trait Far<T> {
    fn far(&self) -> &u32;
}

impl<T: Copy + Into<u32>> Filled<'_, T> {
    #[cached_property(cell = slot)]
    fn double(&self) -> &u32 {
        (*self.source).into() * 2
    }

    #[cached_property(cell = same)]
    fn same(&self) -> &u32 {
        0
    }
}

impl<T> Near for Filled<'_, T> {
    #[cached_property(cell = in_trait)]
    fn near(&self) -> &u32 {
        0
    }
}

mod another_module {
    use memo_core::cached_property;

    impl super::Filled<'_, u8> {
        #[cached_property(cell = elsewhere)]
        pub fn outside(&self) -> &u32 {
            0
        }
    }

    impl<T> super::Far<super::FilledToo> for super::Filled<'_, T> {
        #[cached_property(cell = in_trait_elsewhere)]
        fn far(&self) -> &u32 {
            0
        }
    }
}

/// Has fields of the same names, and a name that begins with the other's.
#[derive(CachedProperties)]
struct FilledToo {
    #[cache]
    slot: OnceCell<u32>,
    #[cache]
    in_trait_elsewhere: OnceCell<u32>,
}

impl FilledToo {
    #[cached_property(cell = slot)]
    fn a_triple(&self) -> &u32 {
        0
    }
}

#[test]
fn a_cell_that_a_constructor_filled_has_its_getters_name() {
    let mut filled = Filled {
        source: &10_u8,
        slot: 1.into(),
        in_trait: 2.into(),
        elsewhere: 3.into(),
        in_trait_elsewhere: 4.into(),
        same: 5.into(),
    };
    assert_eq!(
        [filled.double(), filled.near(), filled.outside(), filled.far(), filled.same()],
        [&1, &2, &3, &4, &5]
    );
    assert_eq!(filled.cached_property_names(), ["double", "far", "near", "outside", "same"]);
    assert_eq!(
        ["slot", "a_triple", "double"].map(|name| filled.invalidate(name)),
        [false, false, true]
    );
    assert_eq!(filled.cached_property_names(), ["far", "near", "outside", "same"]);
}

#[test]
fn another_types_getter_does_not_name_a_cell() {
    let other = FilledToo { slot: 1.into(), in_trait_elsewhere: 2.into() };
    assert_eq!(other.a_triple(), &1);
    assert_eq!(other.cached_property_names(), ["a_triple", "in_trait_elsewhere"]);
}

#[derive(CachedProperties)]
struct Staged<T> {
    stage: T,
    #[cache]
    total: OnceCell<u32>,
}

impl Staged<u8> {
    #[cached_property(cell = total)]
    fn total(&self) -> u32 {
        self.stage.into()
    }
}

impl Staged<u16> {
    #[cached_property(cell = total)]
    fn estimate(&self) -> u32 {
        self.stage.into()
    }
}

#[test]
fn a_cell_with_several_getters_answers_to_each() {
    let mut first = Staged { stage: 0_u8, total: OnceCell::new() };
    let mut second = Staged { stage: 2_u16, total: OnceCell::new() };
    assert_eq!((second.estimate(), first.total()), (2, 0));
    assert!(first.invalidate("total") && second.invalidate("estimate"));
}

#[derive(CachedProperties)]
struct Boxed {
    #[cache]
    kept: OnceCell<u32>,
}

trait Outside {
    fn through_a_box(&self) -> u32;
}

impl Outside for Box<Boxed> {
    #[cached_property(cell = kept)]
    fn through_a_box(&self) -> u32 {
        0
    }
}

#[test]
fn a_cell_whose_name_is_not_known_is_emptied_by_a_sweep_that_may_mean_it() {
    let mut boxed = Box::new(Boxed { kept: 1.into() });
    assert_eq!((boxed.invalidate("other"), boxed.through_a_box()), (false, 1));
    assert_eq!((boxed.invalidate("through_a_box"), boxed.through_a_box()), (true, 0));
}
