//! A cell that is lent as a trait object.

use memo_core::cached_property;
use std::fmt::{Debug, Display};
use std::{any::Any, cell::OnceCell, error::Error, rc::Rc, sync::Arc};

trait Index {
    fn get(&self) -> u32;
}

impl Index for u32 {
    fn get(&self) -> u32 {
        *self
    }
}

/// Only the pointer has the trait.
impl Index for Rc<u8> {
    fn get(&self) -> u32 {
        u32::from(**self)
    }
}

trait Plugin: Any {}
impl Plugin for u32 {}

/// A box has this trait too, and would answer for itself.
trait AsAny {
    fn as_any(&self) -> &dyn Any;
}

impl<T: Any> AsAny for T {
    fn as_any(&self) -> &dyn Any {
        self
    }
}

type Aliased = dyn Index;

fn number(any: &dyn Any) -> u32 {
    *any.downcast_ref().unwrap()
}

/// Each row has the cell's type, the getter's result, its body, and how to get 7 from that result.
macro_rules! lent {
    ($($(#[$lint:meta])? $name:ident: $held:ty => [$($result:tt)*] = $body:expr, $read:expr;)*) => {$(
        #[test]
        $(#[$lint])?
        fn $name() {
            struct Owner<T> { cell: OnceCell<$held>, _other: T }

            impl<T> Owner<T> {
                #[cached_property(cell = cell)]
                fn cell(&self) -> $($result)* { $body }
            }

            let (owner, read): (_, fn($($result)*) -> u32) = (Owner { cell: OnceCell::new(), _other: () }, $read);
            assert_eq!([read(owner.cell()), read(owner.cell())], [7, 7]);
        }
    )*};
}

lent! {
    any_in_a_box: Box<dyn Any> => [&dyn Any] = Box::new(7_u32), number;
    any_in_an_arc: Arc<dyn Any + Send + Sync> => [&dyn Any] = Arc::new(7_u32), number;
    a_number_in_an_rc_as_any: Rc<u32> => [&dyn Any] = Rc::new(7), number;
    #[allow(deprecated)] another_trait_as_any_stays_in_its_box: Box<dyn Index> => [&dyn Any] = Box::new(7_u32), |any| any.downcast_ref::<Box<dyn Index>>().unwrap().get();
    a_subtrait_of_any: Box<dyn Plugin> => [&dyn Plugin] = Box::new(7_u32), |plugin| number(plugin);
    no_pointer_as_any: u32 => [&dyn Any] = 7, number;
    a_slice_as_any_stays_in_its_box: Box<str> => [&dyn Any] = "7".into(), |any| any.downcast_ref::<Box<str>>().unwrap().parse().unwrap();
    any_in_an_option: Option<Box<dyn Any>> => [Option<&dyn Any>] = Some(Box::new(7_u32)), |any| number(any.unwrap());
    any_in_a_result: Result<Rc<dyn Any>, u8> => [Result<&dyn Any, u8>] = Ok(Rc::new(7_u32)), |any| number(any.unwrap());
    an_own_trait: Box<dyn Index> => [&dyn Index] = Box::new(7_u32), |index| index.get();
    an_own_trait_with_auto_traits: Arc<dyn Index + Send + Sync> => [&(dyn Index + Send)] = Arc::new(7_u32), |index| index.get();
    an_own_trait_of_the_pointee: Arc<u32> => [&dyn Index] = Arc::new(7), |index| index.get();
    an_own_trait_of_the_pointer: Rc<u8> => [&dyn Index] = Rc::new(7), |index| index.get();
    an_alias: Box<Aliased> => [&Aliased] = Box::new(7_u32), |index| index.get();
    a_trait_that_every_type_has: Box<dyn AsAny> => [&dyn AsAny] = Box::new(7_u32), |own| number(own.as_any());
    a_closure: Arc<dyn Fn(&str) -> u32 + Send + Sync> => [&dyn Fn(&str) -> u32] = Arc::new(|text: &str| text.parse().unwrap()), |parse| parse("7");
    a_slice_as_its_pointers_trait: Rc<str> => [&dyn Display] = "7".into(), |text| text.to_string().parse().unwrap();
    an_error_as_display: Box<dyn Error> => [&dyn Display] = "7".into(), |text| text.to_string().parse().unwrap();
    any_as_debug: Box<dyn Any> => [&dyn Debug] = Box::new(()), |any| u32::from(format!("{any:?}").starts_with("Any")) * 7;
}
