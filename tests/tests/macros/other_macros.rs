//! Beside `#[async_trait]` and `#[tracing::instrument]`.

use super::keys::Db;
use crate::probes::Runs;
use async_trait::async_trait;
use futures_lite::future::{block_on, poll_once, yield_now, zip};
use memo_core::{CachedProperties, SyncPropertyCache, cached_property, invalidates};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber, instrument};

#[derive(Default, CachedProperties)]
struct Service {
    runs: Runs,
    realm: String,
    cached_properties: SyncPropertyCache,
    #[cache]
    above: OnceLock<String>,
    #[cache]
    below: OnceLock<String>,
}

impl std::fmt::Debug for Service {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.realm)
    }
}

#[async_trait]
trait Auth: Send + Sync {
    async fn token(&self) -> usize;
    async fn user(&self, db: &Db, name: &str) -> Result<String, std::io::Error>;
    async fn shapes(
        &self,
        name: String,
        pair: (u8, u8),
        flag: bool,
    ) -> Arc<dyn ToString + Send + Sync>;
    async fn counted(self: Arc<Self>);
    async fn traced(&self, db: &Db, id: u8) -> usize;
    async fn move_to(&mut self, realm: &str);
    async fn realm_mut(&mut self) -> &mut String;
}

#[async_trait]
impl Auth for Service {
    #[cached_property]
    async fn token(&self) -> usize {
        yield_now().await;
        self.runs.next()
    }

    #[cached_property(key = name, depends_on = &self.realm, retry_err, ttl = |_| Duration::MAX)]
    async fn user(&self, db: &Db, name: &str) -> Result<String, std::io::Error> {
        let id: u8 = name.parse().map_err(std::io::Error::other)?;
        Ok(format!("{}{}{id}#{}", self.realm, db.0, self.runs.next()))
    }

    #[cached_property]
    async fn shapes(
        &self,
        mut name: String,
        (a, b): (u8, u8),
        _: bool,
    ) -> Arc<dyn ToString + Send + Sync> {
        if a == b {
            return Arc::new(self.runs.next());
        }
        name.push('!');
        Arc::new(name)
    }

    #[cached_property]
    async fn counted(self: Arc<Self>) {
        self.runs.next();
    }

    #[instrument(skip(self, db))]
    #[cached_property(key = id)]
    async fn traced(&self, db: &Db, id: u8) -> usize {
        self.runs.next() + db.0.len() + usize::from(id)
    }

    #[invalidates]
    async fn move_to(&mut self, realm: &str) {
        self.token().await;
        self.realm = realm.into();
    }

    #[invalidates]
    async fn realm_mut(&mut self) -> &mut String {
        self.above();
        &mut self.realm
    }
}

#[test]
fn a_getter_works_under_async_trait() {
    let service = Arc::new(Service::default());
    let auth: Arc<dyn Auth> = service.clone();
    assert_eq!(block_on(zip(auth.token(), auth.token())), (1, 1));
    let users = ["7", "7", "x"].map(|name| block_on(auth.user(&Db("db"), name)).ok());
    assert_eq!(users, [Some("db7#2".into()), Some("db7#2".into()), None]);
    let shapes = [1, 1, 2].map(|b| block_on(auth.shapes("x".into(), (1, b), true)).to_string());
    assert_eq!(shapes, ["3", "3", "x!"]);
    block_on(zip(Arc::clone(&auth).counted(), auth.counted()));
    assert_eq!(service.runs.count(), 4);
}

#[test]
fn invalidates_works_under_async_trait() {
    let mut service = Service::default();
    service.above();
    assert!(block_on(poll_once(service.move_to("never"))).is_none());
    assert!(service.cached_property_names().is_empty());
    block_on(service.move_to("a"));
    assert_eq!((service.is_cached("token"), service.above()), (false, "A"));
    block_on(service.realm_mut()).push('b');
    assert_eq!(service.above(), "AB");
}

impl Service {
    #[instrument(skip(self, db, _secret))]
    #[cached_property(key = id)]
    fn span_above(&self, db: &Db, id: u8, _secret: &str) -> usize {
        self.runs.next() + db.0.len()
    }

    #[cached_property]
    #[instrument(skip(self, _secret), ret)]
    fn span_below(&self, id: u8, _secret: &str) -> usize {
        self.runs.next()
    }

    #[cached_property]
    #[instrument(skip(self, secret))]
    fn pattern_below(&self, (id, secret): (u8, u8)) -> usize {
        self.runs.next() + usize::from(id * secret)
    }

    #[instrument(skip(self, secret), err)]
    #[cached_property(retry_err)]
    async fn async_above(&self, id: u8, secret: &str) -> Result<usize, String> {
        Ok(self.runs.next() + secret.len())
    }

    #[cached_property(key = id)]
    #[instrument(skip(self, db))]
    async fn async_below(&self, db: &Db, id: u8) -> usize {
        self.runs.next() + db.0.len()
    }

    #[instrument(skip_all)]
    #[cached_property(cell = above)]
    fn above(&self) -> &str {
        self.realm.to_uppercase()
    }

    #[cached_property(cell = below)]
    #[instrument(skip_all)]
    fn below(&self) -> &str {
        self.realm.to_uppercase()
    }

    #[instrument]
    #[invalidates]
    fn set_above(&mut self, id: u8) {
        self.realm = id.to_string();
    }

    #[instrument(skip(self))]
    #[invalidates]
    fn lend_above(&mut self) -> &mut String {
        self.above();
        &mut self.realm
    }

    #[invalidates]
    #[instrument]
    async fn set_below(&mut self, id: u8) {
        self.realm = id.to_string();
    }
}

/// Notes each span's name and fields.
struct Spans(Arc<Mutex<Vec<String>>>);

impl Subscriber for Spans {
    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let fields: Vec<_> = span.fields().iter().map(|field| field.name()).collect();
        self.0.lock().unwrap().push(format!("{}({})", span.metadata().name(), fields.join(" ")));
        Id::from_u64(1)
    }

    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[test]
fn a_span_above_covers_each_miss_and_one_below_each_call() {
    let spans = Arc::default();
    let _subscriber = tracing::subscriber::set_default(Spans(Arc::clone(&spans)));
    let take_spans = || std::mem::take(&mut *spans.lock().unwrap()).join(" ");
    let (mut service, db) = (Service::default(), Db(""));
    let calls = || {
        assert_eq!([service.above(), service.below()], ["", ""]);
        [
            service.span_above(&db, 0, ""),
            service.span_below(0, ""),
            service.pattern_below((0, 0)),
            block_on(service.async_above(0, "")).unwrap(),
            block_on(service.async_below(&db, 0)),
            block_on(service.traced(&db, 0)),
        ]
    };
    assert_eq!(calls(), [1, 2, 3, 4, 5, 6]);
    assert_eq!(
        take_spans(),
        "above() below() span_above(id) span_below(id) pattern_below(id) async_above(id) async_below(id) traced(id)"
    );
    assert_eq!(calls(), [1, 2, 3, 4, 5, 6]);
    assert_eq!(take_spans(), "below() span_below(id) async_below(id)");

    service.set_above(1);
    assert_eq!(service.below(), "1");
    block_on(service.set_below(2));
    assert_eq!(service.below(), "2");
    assert_eq!(take_spans(), "set_above(self id) below() set_below(self id) below()");
    service.lend_above().push('x');
    assert_eq!(service.above(), "2X");
}

trait Native {
    fn session(&self, id: u8) -> impl Future<Output = usize> + Send;
    fn log_out(&self) -> impl Future<Output = ()> + Send;
}

#[expect(clippy::manual_async_fn, reason = "this spelling is what is tested")]
impl Native for Session {
    #[cached_property]
    fn session(&self, id: u8) -> impl Future<Output = usize> + Send {
        async move { self.runs.next() + usize::from(id) }
    }

    #[invalidates]
    fn log_out(&self) -> impl Future<Output = ()> + Send {
        async move { assert_eq!(self.session(0).await, 1) }
    }
}

#[derive(Default, CachedProperties)]
struct Session {
    runs: Runs,
    cached_properties: SyncPropertyCache,
}

#[test]
fn a_body_that_is_one_async_block_counts_as_an_async_fn() {
    let owner = Session::default();
    block_on(owner.log_out());
    assert_eq!([owner.session(0), owner.session(0)].map(block_on), [2, 2]);
}

#[derive(Default)]
struct Branch {
    parent: Option<Box<Branch>>,
    runs: Runs,
    cached_properties: SyncPropertyCache,
}

impl Branch {
    #[cached_property(refresh)]
    #[instrument(skip(self), fields(parent = self.parent.as_deref().map(Self::revision)))]
    fn revision(&self) -> usize {
        self.runs.next()
    }
}

#[test]
fn a_span_that_calls_the_getter_of_another_instance_does_not_take_the_refresh() {
    let _subscriber = tracing::subscriber::set_default(Spans(Arc::default()));
    let branch = Branch { parent: Some(Box::default()), ..Branch::default() };
    assert_eq!([branch.revision(), branch.refresh_revision()], [1, 2]);
    assert_eq!(branch.parent.unwrap().runs.count(), 1);
}
