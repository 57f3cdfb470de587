//! The words that labels are made of.
//!
//! A label is known when all of it splits into these words, with or without spaces between them.
//! `Registrant Postal Code`, `owner-zip` and `admin_contact_postalcode` thus need no row of their
//! own, and `Registrant Nexus Category` is passed over.

use super::trie::{Trie, trie};

/// A set of the notions below.
pub(crate) type Notions = u64;

macro_rules! notions {
    ($($name:ident)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Place { $($name),* }
        $(pub(crate) const $name: Notions = 1 << Place::$name as u32;)*
    };
}

// The roles come first: an entity keeps them in a byte.
notions! {
    REGISTRANT ADMIN TECH BILLING REGISTRAR ABUSE BYSTANDER
    DOMAIN NAME GIVEN FAMILY PERSON ORG ID CODE IANA CONTACT REFERENCE TYPE INFO DESCRIPTION
    STREET CITY ZIP STATE COUNTRY PHONE FAX EMAIL URL
    CREATED UPDATED EXPIRES REGISTRATION DATE BY
    STATUS DNS NAMESERVER SERVER IP DNSSEC KEY WHOIS REFERRAL SOURCE
    HOST_OBJECT SERVER_SET OTHER_OBJECT RANGE AS_NUMBER ORIGIN NET_NAME
}

pub(crate) const ROLES: Notions = (BYSTANDER << 1) - 1;

pub(crate) static WORDS: Trie<Notions> = trie!(
    Notions,
    [
        (
            REGISTRANT,
            "registrant, registrants, owner, owners, holder, licensee, registered for, registered to, \
        organization using domain name, titular, titulaire, proprietaire, propietario, inhaber, domaininhaber, \
        eigentuemer, registrante, titolare, houder, drzitel, abonent, customer, cust, registrant contact"
        ),
        (
            ADMIN,
            "admin, adm, administrative, adminstrative, administrator, administratif, administrativo, \
        administrativer, administratief, administracion, ac"
        ),
        (ADMIN | EMAIL, "ac email"),
        (
            TECH,
            "tech, tec, technical, technique, tecnico, technischer, technisch, org tech, r tech"
        ),
        (
            BILLING,
            "billing, bill, financiero, cobranza, facturation, facturacion, invoicing party, entidade gestora, payer"
        ),
        (
            REGISTRAR,
            "registrar, registrar of record, registar, registrador, registrateur, registrator, bureau d enregistrement, \
        registration service provider, registration service, registration service provided, authorized agency, \
        registered by, registrado por, agente registrador, domain managers"
        ),
        (ABUSE, "abuse, org abuse, r abuse"),
        (
            BYSTANDER,
            "reseller, zone, noc, org noc, r noc, org routing, org dns, domicile, registered through, onsite, \
        registration agent, last registrar, previous registrar, authorised registrar, trademark, glue records, \
        customer service, domain support, legal"
        ),
        (
            DOMAIN,
            "domain, domaine, dominio, domein, domena, domene, domaen, record, entry, query, ace, puny, punycode, \
        ascii, idn, canonical, unicode, object"
        ),
        (NAME, "name, nom, nombre, nome, naam, navn, namn, nimi, nazwa, last first"),
        // A name in the local script counts as a given name does: only where there is no other.
        (GIVEN, "given name, person loc, first name, firstname, prenom, vorname"),
        (FAMILY, "family name, last name, surname, nachname"),
        (PERSON, "person, person name, role, responsible, responsable, persona"),
        (
            ORG,
            "org, organization, organisation, organizacion, organizacao, organizzazione, organisme, organization loc, organisatie, \
        company, firma, societe, empresa, network service name"
        ),
        (ID, "id, handle, hdl, hdl br, roid, pid, org id, identifier, registration no"),
        (CODE, "code, codigo"),
        (IANA, "iana"),
        (CONTACT, "contact, contacts, contacto, contato, contatto, kontakt, ansprechpartner"),
        (REFERENCE, "c"),
        (TYPE, "type"),
        (INFO, "information, info, details, data, informacion, datos"),
        (DESCRIPTION, "descr, description"),
        (
            STREET,
            "address, addr, street, postal address, post address, adresse, direccion, endereco, indirizzo, adres, strasse, calle"
        ),
        (CITY, "city, town, locality, ciudad, cidade, ville, stadt, ort, citta, postal area"),
        (ZIP, "zip, postal, post code, pcode, postal code loc, plz, cep"),
        (STATE, "state, province, prov, provincia, region, estado"),
        (COUNTRY, "country, economy, pais, pays, land, location, country region"),
        (PHONE, "phone, telephone, tel, voice, telefono, telefone, telefon"),
        (FAX, "fax, facsimile, telefax"),
        (EMAIL, "email, mail, mailbox, e mailbox, courriel, correo, correo electronico"),
        (URL, "url, web, website, web page, www, homepage, site"),
        (
            CREATED,
            "created, create, creation, registered, activated, acivated, activation, approved, assigned, \
        commencement, reg date, reg created, creacion, creado, criado, criacao, cree, erstellt, registriert, registrato, \
        geregistreerd, registrerad, registrado, registered since, alta"
        ),
        (
            UPDATED,
            "updated, update, modified, modification, modify, changed, change, edited, actualizacion, actualizado, \
        modificacion, modificado, alterado, mise a jour, modifie, geaendert, geandert, aktualisiert"
        ),
        (
            EXPIRES,
            "expires, expire, expired, expiry, expiration, expiring, exp, renewal, paid till, paid until, \
        billed until, valid until, valid till, valid to, valid date, validity, vencimiento, expiracion, expiracao, expira, \
        scadenza, ablauf, ablaufdatum, echeance, corte, registered until, good through"
        ),
        (REGISTRATION, "registration, registro, registo, enregistrement"),
        (DATE, "date, time, fecha, datum, dates"),
        (BY, "by"),
        (
            STATUS,
            "status, statuses, estatus, statut, stato, domain type, flags, epp status, net type, lock status"
        ),
        (DNS, "dns"),
        (
            NAMESERVER,
            "name server, name servers, nserver, nservers, ns, hostname, host, name srv, servidores de nombre, \
        servidor de nombres, servidor de nombres de dominio, servidores de nombres, serveur de noms, serveurs de noms"
        ),
        (SERVER, "server, servers, serveur, servidor, servidores"),
        (IP, "ip, ipv, netaddress, ipaddr"),
        (DNSSEC, "dnssec, signed"),
        (
            KEY,
            "ds, ds rdata, ds record, dnskey, keys, key tag, keyset, signing key, ds list, dsl id"
        ),
        (WHOIS, "whois, database, db"),
        (REFERRAL, "referral, refer"),
        (SOURCE, "source"),
        (HOST_OBJECT, "server name"),
        (SERVER_SET, "nsset, ns list"),
        (OTHER_OBJECT, "route, mntner, irt, as block"),
        (RANGE, "inet, net range, ip network, network number"),
        (AS_NUMBER, "aut num, as number"),
        (ORIGIN, "origin, origin as"),
        (NET_NAME, "net name, as name, network name"),
        // Words that add nothing.
        (
            0,
            "on, at, of, or, and, the, de, del, do, da, du, d, s, will, last, ultima, derniere, first, current, currently, \
        complete, full, registry, sponsoring, nic, num, norid, number, no, line, english, agent, primary, secondary, third, fourth, \
        in listed order, in the listed order, listed in order, relevant, additional, next, original, initial, electronic"
        ),
    ]
);

/// Whole labels in other scripts, in lower case and without spaces.
pub(crate) const OTHER_SCRIPTS: &[(Notions, &[&str])] = &[
    (
        DOMAIN,
        &["ドメイン名", "도메인이름", "域名", "網域名稱", "домен", "доменноеимя", "имядомена"],
    ),
    (REGISTRANT, &["登録者名", "등록인", "注册者", "注册人", "владелец", "администратордомена"]),
    (REGISTRANT | STREET, &["등록인주소"]),
    (REGISTRANT | ZIP, &["등록인우편번호"]),
    (REGISTRANT | EMAIL, &["注册者联系人邮件", "联系人邮件"]),
    (ADMIN, &["登録担当者", "책임자"]),
    (ADMIN | EMAIL, &["책임자전자우편"]),
    (ADMIN | PHONE, &["책임자전화번호"]),
    (TECH, &["技術連絡担当者"]),
    (REGISTRAR, &["등록대행자", "注册商", "所属注册服务机构", "регистратор", "реєстратор"]),
    (NAME, &["名前"]),
    (ORG, &["組織名", "организация"]),
    (STREET, &["адрес"]),
    (ZIP, &["郵便番号"]),
    (PHONE, &["電話番号", "телефон"]),
    (FAX, &["fax番号"]),
    (
        CREATED,
        &[
            "登録年月日",
            "등록일",
            "注册时间",
            "注册日期",
            "创建时间",
            "датарегистрации",
            "датасоздания",
            "создан",
        ],
    ),
    (
        UPDATED,
        &["最終更新", "최근정보변경일", "更新时间", "更新日期", "датаобновления", "датаизменения"],
    ),
    (
        EXPIRES,
        &[
            "有効期限",
            "사용종료일",
            "到期时间",
            "过期时间",
            "到期日期",
            "датаокончания",
            "оплачендо",
        ],
    ),
    (STATUS, &["状態", "ロック状態", "등록정보보호", "域名状态", "状态", "статус", "состояние"]),
    (NAMESERVER, &["ネームサーバ", "호스트이름", "域名服务器", "серверимен", "серверыимен"]),
    (KEY, &["署名鍵"]),
];
