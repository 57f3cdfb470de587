//! What a method can do without the attribute, it can do with it.

owner!(cell);

macro_rules! function_name {
    () => {{
        fn here() {}
        std::any::type_name_of_val(&here).trim_end_matches("::here").rsplit("::").next().unwrap()
    }};
}

macro_rules! leave_with {
    ($value:expr) => {
        return $value
    };
}

impl S {
    #[memo_core::cached_property]
    fn length(&self) -> usize {
        1 + self.next.as_ref().map_or(0, |next| next.length())
    }

    #[memo_core::cached_property(cell = cell)]
    fn cell(&self) -> u32 {
        self.n
    }

    #[invalidates]
    fn unique(&mut self) {
        self.s = function_name!().into();
    }

    #[invalidates]
    fn owned(mut self, text: &str) -> anyhow::Result<Self> {
        self.n = self.cell() + text.parse::<u32>()?;
        self.s = function_name!().into();
        Ok(self)
    }

    #[invalidates]
    fn append(mut self: &mut Self) {
        while self.next.is_some() {
            self = self.next.as_mut().unwrap();
        }
        self.next = Some(Box::default());
    }

    #[invalidates]
    fn append_checked(mut self: &mut Self) {
        assert!(self.length() > 0);
        while self.next.is_some() {
            self = self.next.as_mut().unwrap();
        }
        self.next = Some(Box::default());
    }

    #[invalidates]
    fn last(mut self: &mut Self) -> &mut Option<Box<Self>> {
        while self.next.is_some() {
            self = self.next.as_mut().unwrap();
        }
        &mut self.next
    }

    #[invalidates]
    fn returned_by_a_macro(self) -> Self {
        let mut this = self;
        this.n = this.cell() + 1;
        leave_with!(this)
    }

    #[invalidates]
    fn built(&mut self) -> &mut Self {
        let this = &mut *self;
        assert!(this.ok());
        this.n = this.cell() + 1;
        self
    }

    #[invalidates]
    async fn spawning(&mut self) {
        tokio::select! {
            () = async {} => { drop(async move {}); Self::change(self) }
        }
    }

    fn change(&mut self) {
        self.n = self.cell() + 1;
    }

    #[forbid(unreachable_code)]
    #[invalidates]
    fn strict(&mut self) {
        self.change();
    }

    #[track_caller]
    #[invalidates]
    fn line(&mut self) -> u32 {
        assert!(self.n < 9);
        std::panic::Location::caller().line()
    }

    // These results only seem to borrow from a call.

    #[invalidates]
    fn verdict(&mut self) -> Result<(), &str> {
        let is_ok = self.ok();
        if is_ok { Ok(()) } else { Err("no") }
    }

    #[invalidates]
    fn aliased(&mut self) -> Option<&mut u32> {
        let this = self;
        this.bump();
        None
    }

    #[invalidates]
    fn copied(&mut self) -> std::borrow::Cow<'_, str> {
        let copy = self.name().to_owned().into();
        copy
    }

    #[invalidates]
    fn shown(&mut self) -> impl fmt::Display {
        let length = self.length();
        length
    }
}

#[test]
fn a_method_keeps_its_name_and_its_caller() {
    let mut owner = S::default();
    owner.unique();
    assert_eq!((owner.s.clone(), owner.line()), ("unique".into(), line!()));
    let owner = owner.owned("2").unwrap();
    assert_eq!((&*owner.s, owner.cell()), ("owned", 2));
}

#[test]
fn a_method_that_rebinds_self_sweeps_the_instance_that_it_was_called_on() {
    let methods: [fn(&mut S); 3] =
        [S::append, S::append_checked, |list| *list.last() = Some(Box::default())];
    for method in methods {
        let mut list = S { next: Some(Box::default()), ..S::default() };
        list.length();
        method(&mut list);
        assert!(!list.is_cached("length") && list.next.unwrap().next.is_some());
    }
}

#[test]
fn a_result_that_does_not_borrow_from_a_call_is_not_refused() {
    let mut owner = S::default();
    assert_eq!(owner.verdict(), Ok(()));
    assert_eq!(owner.copied(), "");
    assert_eq!(owner.shown().to_string(), "1");
    assert!(!owner.is_cached("length"));
}

#[test]
fn a_cell_that_the_method_filled_is_emptied() {
    let mut owner = S::default().returned_by_a_macro();
    assert_eq!((owner.cell(), owner.built().cell()), (1, 2));
    futures_lite::future::block_on(owner.spawning());
    owner.strict();
    assert_eq!(owner.cell(), 4);
}
