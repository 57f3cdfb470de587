//! What the derive and `#[invalidates]` call.

pub(crate) mod cells;
pub(crate) mod ending;
pub(crate) mod maps;
pub(crate) mod marks;
pub(crate) mod owner;
pub(crate) mod returned;
pub(crate) mod time;
