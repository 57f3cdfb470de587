//! The vocabulary of WHOIS labels. A label is the name of a field, such as `Expiry Date` in the
//! line `Expiry Date: 2031-04-21`.
//!
//! This module lists single words such as `owner` and `zip`, instead of whole labels. The parser
//! splits each label into these words, so it recognizes `Registrant Postal Code`, `owner-zip` and
//! `admin_contact_postalcode` alike.
//!
//! A label is still recognized if one of its words is misspelt or unknown.
//!
//! Some words, such as `SSL`, are listed as `UNRELATED`. The parser ignores a label that has such a
//! word, so `SSL Expiry Date` is not mistaken for the domain's expiry date.

use super::trie::{Trie, trie};

/// A bit set of the meanings of a label's words. For example, the label `owner-zip` has the flags
/// `REGISTRANT | ZIP`.
pub(crate) type WordFlags = u64;

macro_rules! word_flags {
    ($($name:ident)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum BitIndex { $($name),* }
        $(pub(crate) const $name: WordFlags = 1 << BitIndex::$name as u32;)*
    };
}

// The contact roles must come first, because `index::Roles` stores the same bits in a `u16`.
word_flags! {
    REGISTRANT ADMIN TECH BILLING REGISTRAR ABUSE RESELLER PROVIDER OTHER_ROLE
    DOMAIN NETWORK NAME GIVEN FAMILY PERSON ORG ID CODE IANA CONTACT REFERENCE TYPE INFO DESCRIPTION
    STREET CITY ZIP STATE COUNTRY PHONE FAX EMAIL URL
    CREATED UPDATED EXPIRES RELEASED REGISTRATION DATE BY
    STATUS DNS NAMESERVER SERVER IP DNSSEC KEY WHOIS REFERRAL SOURCE REMARK
    HOST_OBJECT SERVER_SET IRT OTHER_OBJECT RANGE AS_NUMBER ORIGIN NET_NAME UNRELATED
}

pub(crate) const ROLES: WordFlags = (OTHER_ROLE << 1) - 1;

/// Maps each word or phrase that can appear in a label to its flags.
pub(crate) static WORDS: Trie<WordFlags> = trie!(
    WordFlags,
    [
        (
            REGISTRANT,
            "registrant, registrants, owner, owners, holder, licensee, registered for, registered to, \
        organization using domain name, titular, titulaire, proprietaire, propietario, inhaber, domaininhaber, \
        eigentuemer, registrante, titolare, houder, drzitel, abonent, customer, cust"
        ),
        (
            ADMIN,
            "admin, adm, administrative, administrator, administratif, administrativo, \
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
        authorized agency, \
        registered by, registrado por, agente registrador, domain managers"
        ),
        (REGISTRAR | EMAIL, "registrar customer service email"),
        (ABUSE, "abuse, org abuse, r abuse"),
        (
            PROVIDER,
            "registration service provider, registration service, registration service provided, registration service provided by, \
        registered through, sponsor"
        ),
        (RESELLER, "reseller, revendedor, revendeur, wiederverkaeufer, wederverkoper"),
        (
            OTHER_ROLE,
            "zone, routing, trustee, local presence, noc, org noc, r noc, org routing, org dns, domicile, onsite, registrant agent, original registrar, sponsoring org, \
        registration agent, last registrar, previous registrar, authorised registrar, trademark, glue records, \
        customer service, domain support, legal contact, legal representative, legal c"
        ),
        (
            DOMAIN,
            "domain, domaine, dominio, domein, domena, domene, domaen, record, entry, query, ace, puny, punycode, \
        ascii, idn, canonical, unicode, object"
        ),
        (NETWORK, "network, autonomous system"),
        (NAME, "name, nom, nombre, nome, naam, navn, namn, nimi, nazwa, last first"),
        // `person loc` is a name in the local script. It is treated as a given name, so that it is
        // used only if the contact has no other name.
        (GIVEN, "given name, person loc, first name, firstname, prenom, vorname"),
        (FAMILY, "family name, last name, surname, nachname"),
        (PERSON, "person, person name, role, responsible, responsable, persona"),
        (
            ORG,
            "org, organization, organisation, organizacion, organizacao, organizzazione, organisme, organization loc, organisatie, \
        company, compagnie, firma, societe, empresa, network service name"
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
        (STATE, "state, province, county, island, prov, provincia, region, estado"),
        (COUNTRY, "country, economy, pais, pays, land, location, country region"),
        (PHONE, "phone, telephone, mobile, tel, voice, telefono, telefone, telefon"),
        (FAX, "fax, facsimile, telefax"),
        (EMAIL, "email, mail, mailbox, e mailbox, courriel, correo, correo electronico"),
        (URL, "url, visit, web, website, web page, www, homepage, site"),
        (
            CREATED,
            "created, create, creation, registered, activated, activation, approved, assigned, allocated, \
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
        billed until, valid until, valid till, valid through, valid thru, paid through, valid to, valid date, validity, vencimiento, expiracion, expiracao, expira, \
        scadenza, ablauf, ablaufdatum, echeance, corte, registered until, good through"
        ),
        (
            RELEASED,
            "free date, date to release, release, available, out of quarantine, delete, deletion, drop date, drop time, purge"
        ),
        (REGISTRATION, "registration, registro, registo, enregistrement"),
        (DATE, "date, time, fecha, datum, dates"),
        (BY, "by"),
        (
            STATUS,
            "status, statuses, estatus, statut, stato, domain type, flags, epp status, net type, network type, lock status, \
        transfer status, frozen status, prohibit status"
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
            "ds, ds rdata, ds record, dnskey, key, dgst, keys, key tag, keyset, signing key, ds list, dsl id"
        ),
        (WHOIS, "whois, database, db"),
        (REFERRAL, "referral, refer, whois tcp uri"),
        (REFERRAL | URL, "whois web url"),
        (SOURCE, "source"),
        (REMARK, "remark, remarks, comment, comments"),
        (HOST_OBJECT, "server name"),
        (SERVER_SET, "nsset, ns list"),
        (IRT, "irt"),
        (OTHER_OBJECT, "route, mntner"),
        (
            RANGE,
            "inet, net range, ip network, ip network block, network number, ip range, net block, network block"
        ),
        (AS_NUMBER, "aut num, as number, as block"),
        (ORIGIN, "origin, origin as"),
        (NET_NAME, "net name, as name, network name, service name"),
        // Words that change what a label is about, so they must not be skipped as unknown words.
        // For example, `SSL Expiry Date` is not the domain's expiry date.
        (
            UNRELATED,
            "ext, extension, contract, option, tax, vat, ssl, certificate, account, user, login, password, previous, \
        former, old, new, pending, proposed, request, requested, notice, notification, reminder, grace, redemption, \
        transfer, lock, hold, privacy, proxy, verified, verification, validation, validated, confirmed, check, checked, \
        fee, price, period, mode, policy, auto, nexus, eligibility, claim, dispute, suspension, suspended, cancellation, \
        quarantine, outzone, cache, signature, key expiry, form, language, local name, chinese, variant, bundled, parent, \
        register, bank, deactivation, deactivated, deregistration, next update, data last updated, information updated, id number, license, licence"
        ),
        // Words that do not affect a label's meaning.
        (
            0,
            "on, at, of, or, and, the, de, del, do, da, du, d, s, will, last, ultima, derniere, first, current, currently, \
        complete, full, registry, sponsoring, nic, num, norid, number, no, line, english, agent, primary, secondary, third, fourth, \
        in listed order, in the listed order, listed in order, relevant, additional, next, original, initial, electronic, \
        legal, official, accredited, authoritative, delegated, main, public, business, office, work, actual, effective, utc, gmt, \
        for, managing, responsible for, scheduled"
        ),
    ]
);

/// Labels in Japanese, Korean, Chinese and Cyrillic scripts. Each entry is a complete label, in
/// lower case and without spaces.
pub(crate) const OTHER_SCRIPTS: &[(WordFlags, &[&str])] = &[
    (
        DOMAIN,
        &["ドメイン名", "도메인이름", "域名", "網域名稱", "домен", "доменноеимя", "имядомена"],
    ),
    (REGISTRANT, &["登録者名", "등록인", "注册者", "注册人", "владелец", "администратордомена"]),
    (REGISTRANT | STREET, &["등록인주소"]),
    (REGISTRANT | ZIP, &["등록인우편번호"]),
    (REGISTRANT | EMAIL, &["注册者联系人邮件", "联系人邮件"]),
    (ADMIN, &["登録担当者", "管理者連絡窓口", "책임자"]),
    (ADMIN | EMAIL, &["책임자전자우편"]),
    (ADMIN | PHONE, &["책임자전화번호"]),
    (TECH, &["技術連絡担当者"]),
    (REGISTRAR, &["등록대행자", "注册商", "所属注册服务机构", "регистратор", "реєстратор"]),
    (NAME, &["名前"]),
    (ORG, &["組織名", "기관명", "организация"]),
    (STREET, &["адрес", "주소"]),
    (ZIP, &["郵便番号", "우편번호"]),
    (PHONE, &["電話番号", "телефон"]),
    (FAX, &["fax番号"]),
    (
        CREATED,
        &[
            "登録年月日",
            "割当年月日",
            "割振年月日",
            "할당일자",
            "할당내역등록일",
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
    (RANGE, &["ipネットワークアドレス", "ipv4주소", "ipv6주소"]),
    (AS_NUMBER, &["as番号", "as번호"]),
    (NET_NAME, &["ネットワーク名", "as名", "서비스명", "as이름"]),
];
