//! Each body stands once alone and once after an assertion. It fills both caches, changes `n` and
//! does something awkward with `self`. Neither cache may be left stale.

macro_rules! shapes {
    ($($name:ident: |$this:ident| { $($body:tt)* })*) => {$(
        mod $name {
            owner!(cell);

            macro_rules! take { ($value:expr) => { std::convert::identity($value) }; }
            macro_rules! check { ($owner:expr) => { assert!($owner.ok()) }; }
            macro_rules! work { ($owner:ident) => { $owner.change() }; }
            fn size(owner: &S) -> usize { owner.v.len() }
            fn by_value(owner: impl std::ops::Deref<Target = S>) -> bool { owner.ok() }
            fn show(owner: &dyn fmt::Debug) -> bool { format!("{owner:?}").is_empty() }

            impl S {
                #[memo_core::cached_property] fn mapped(&self) -> u32 { self.n }
                #[memo_core::cached_property(cell = cell)] fn cell(&self) -> u32 { self.n }
                fn change(&mut self) { self.n = self.mapped().max(self.cell()) + 1; }

                #[invalidates] fn alone(&mut $this) { $this.change(); $($body)* }
                #[invalidates] fn asserting(&mut $this) { assert!($this.ok()); $this.change(); $($body)* }
                #[track_caller] #[invalidates] fn tracked(&mut $this) { assert!($this.ok()); $this.change(); $($body)* }
                #[invalidates] async fn awaited(&mut $this) { assert!($this.ok()); $this.change(); $($body)* }
                #[invalidates] fn lending(&mut $this) -> Option<&mut u32> { assert!($this.ok()); $this.change(); { $($body)* }; None }
            }

            #[test]
            fn it_compiles_and_sweeps() {
                let methods: [fn(&mut S); 5] = [
                    S::alone,
                    S::asserting,
                    S::tracked,
                    |owner| futures_lite::future::block_on(owner.awaited()),
                    |owner| _ = owner.lending(),
                ];
                let mut owner = S { v: vec![1], ..S::default() };
                for (index, method) in methods.into_iter().enumerate() {
                    method(&mut owner);
                    assert_eq!([owner.mapped(), owner.cell()], [owner.n; 2], "method {index}");
                }
            }
        }
    )*};
}

shapes! {
    shared_argument: |self| { for item in &self.v { let _ = size(self) + *item as usize; } }
    shared_trait_object: |self| { let name = self.name(); let _ = (show(self), name); }
    shared_typed_let: |self| { let name = self.name(); let this: &S = self; let _ = (this.n, name); }
    shared_pattern: |self| { let name = self.name(); if let S { n: 0, .. } = self { let _ = name.len(); } }
    shared_cast: |self| { let name = self.name(); let _ = (self as &dyn fmt::Debug, name); }
    two_phase: |self| { Vis::visit(self, self.n + 1); }
    aliased: |self| { let this = self; this.change(); }
    in_a_block: |self| { let this = { self }; this.change(); }
    in_a_branch: |self| { let mut other = S::default(); let this = if self.n > 0 { self } else { &mut other }; this.change(); }
    in_an_arm: |self| { match self { this if this.n > 0 => this.change(), _ => {} } }
    in_a_break: |self| { let this = loop { break self; }; this.change(); }
    in_an_option: |self| { if let Some(this) = Some(self) { this.change(); } }
    generic_argument: |self| { by_value(self); }
    from_a_closure: |self| { let take = || self; take().bump(); }
    move_closure: |self| { (0..2).for_each(move |_| self.change()); }
    formatted: |self| { self.change(); let _ = format!("{:?}", self); }
    logged: |self| { self.change(); tracing::info!(?self); }
    given_to_a_macro_and_used_again: |self| { check!(self); self.change(); }
    given_to_a_macro_last: |self| { work!(self); }
    given_to_a_macro_in_an_arm: |self| { match self.n { 0 => {} _ => work!(self) } }
    asserted_last: |self| { debug_assert!(by_value(self)); }
    moved_by_vec: |self| { for (this, _) in vec![(self, 0)] { this.bump(); } }
    moved_by_own_macro: |self| { take!(self).bump(); }
    moved_in_a_branch_that_returns: |self| { if self.n > 2 { take!(self).bump(); return Default::default(); } self.bump(); }
    seen_in_a_move_closure: |self| { (0..2).for_each(move |_| { assert!(self.ok()); self.bump() }); }
}
