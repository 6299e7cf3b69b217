//! Random models, and random writes to them.

use super::rules::*;
use super::{ROWS, Rng};

/// The guest's tablos are of the tenants 0 and 1, so no row of this one may ever show.
pub const STRANGERS: u8 = 2;

pub fn model(rng: &mut Rng, has_tenants: bool) -> Model {
    use Kind::*;
    let mut kinds = vec![Tablos, Referenced, Own, People];
    rng.shuffle(&mut kinds[1..]);
    kinds.push(rng.choice([Own, Own, Mixed]).unwrap());
    kinds.extend(rng.choose_multiple([Own, Tenants, Mixed, Referenced, Lookup, Empty, Shut], 2));

    let tables = kinds.iter().enumerate().map(|(table, &kind)| {
        let keys = keys(rng, &kinds, table);
        let rows = (0..ROWS).map(|id| {
            let is_guests = if kind == People { id == 0 } else { rng.u8(..3) > 0 };
            let pointers = keys.iter().map(|key| pointer(rng, key)).collect();
            let (org, partner) = match kind {
                Tablos if id < ROLES.len() => (u8::from(id == 2 || id == 4), org(rng)),
                Tablos => (STRANGERS, org(rng)),
                _ => (org(rng), org(rng)),
            };
            (id, Row { is_hidden: rng.u8(..6) == 0, is_guests, org, partner, pointers })
        });
        let rows = rows.collect();
        let condition = match rng.u8(..3) {
            _ if matches!(kind, Empty | Shut) => Condition::None,
            0 => Condition::NotHidden,
            1 if matches!(kind, Referenced | People) && !has_tenants => Condition::SameOrg,
            _ => Condition::None,
        };
        let rule =
            matches!(kind, Own | Mixed).then(|| Rule { needs_role: rng.bool(), has_author: rng.u8(..3) > 0 });
        let tenancies: &[Tenancy] = match kind {
            _ if !has_tenants => &[Tenancy::Single],
            Tablos => &[Tenancy::Keyed, Tenancy::ThroughSpace],
            Referenced => &[Tenancy::Named, Tenancy::Keyed, Tenancy::Renamed, Tenancy::ThroughSpace],
            People => &[Tenancy::Keyed, Tenancy::Membership],
            _ => &[Tenancy::Named, Tenancy::Keyed],
        };
        let (tenancy, has_partner) =
            (*rng.choice(tenancies).unwrap(), has_tenants && (kind == Tablos || rng.bool()));
        Table { kind, condition, keys, rows, rule, tenancy, has_partner }
    });
    Model(tables.collect())
}

/// Mostly the tenant of most of the guest's tablos, so that much is visible.
fn org(rng: &mut Rng) -> u8 {
    rng.choice([0, 0, 0, 0, 1, STRANGERS]).unwrap()
}

/// A member sets each key of some row to any row, in any tenant. Gives the row's table and id.
pub fn point_anywhere(rng: &mut Rng, model: &mut Model) -> (usize, usize) {
    let index = rng.usize(..model.0.len());
    let id = rng.choice(model.0[index].rows.keys().copied().collect::<Vec<_>>()).unwrap();
    let exists = |key: &Key, to: &Pointer| key.is_link || model.0[key.parents[0]].rows.contains_key(&to.id);
    let pointers =
        model.0[index].keys.iter().map(|key| pointer(rng, key).filter(|to| exists(key, to))).collect();
    let row = model.0[index].rows.get_mut(&id).unwrap();
    (row.pointers, row.partner) = (pointers, org(rng));
    (index, id)
}

/// Most of its values would pass, so that it is often one check alone that refuses it.
pub fn write(rng: &mut Rng, model: &Model) -> Write {
    let writable: Vec<_> = (0..model.0.len()).filter(|table| model.0[*table].rule.is_some()).collect();
    let table = rng.choice(writable).unwrap();
    let Table { keys, rows, rule, .. } = &model.0[table];
    let is_likely = |rng: &mut Rng| rng.u8(..8) > 0;

    let ids: Vec<_> = rows
        .keys()
        .copied()
        .filter(|id| !model.seen_through(table, *id).is_empty() || !is_likely(rng))
        .collect();
    let id = rng.choice(ids).filter(|_| rng.u8(..5) > 1);
    let old = id.map(|id| &rows[&id]);
    // The host's foreign keys would refuse to delete a row that they point to.
    let is_deletable =
        id.is_some_and(|id| model.pointers_to(table, id).iter().all(|(_, _, key)| key.is_link));
    if is_deletable && rng.u8(..5) == 0 {
        return Write { table, id, row: None };
    }

    let tablo =
        old.and_then(|old| model.belongs_to(table, old).pop_first()).unwrap_or(rng.usize(..ROLES.len()));
    let pointers = keys.iter().enumerate().map(|(place, key)| {
        let choice = rng.usize(..key.parents.len());
        let parent = key.parents[choice];
        let near: Vec<_> = model.0[parent]
            .rows
            .keys()
            .copied()
            .filter(|id| model.seen_through(parent, *id).contains(&tablo))
            .collect();
        match old {
            Some(old) if rng.bool() => old.pointers[place],
            _ if rng.u8(..5) == 0 => pointer(rng, key),
            _ => rng.choice(near).map(|id| Pointer { choice, id }),
        }
    });
    let pointers = pointers.collect();
    let is_guests =
        if rule.unwrap().has_author { is_likely(rng) } else { old.is_some_and(|old| old.is_guests) };
    let [org, partner] =
        [(); 2].map(|()| if is_likely(rng) { model.0[0].rows[&tablo].org } else { org(rng) });
    Write { table, id, row: Some(Row { is_hidden: !is_likely(rng), is_guests, org, partner, pointers }) }
}

/// A `via` leads to an earlier table. Other keys lead anywhere.
fn keys(rng: &mut Rng, kinds: &[Kind], table: usize) -> Vec<Key> {
    let of_kinds = |end: usize, wanted: &[Kind]| -> Vec<usize> {
        (0..end).filter(|other| wanted.contains(&kinds[*other])).collect()
    };
    let own = of_kinds(table, &[Kind::Tablos, Kind::Own]);
    let tenants = of_kinds(table, &[Kind::Referenced, Kind::Tenants]);
    let referenced = of_kinds(kinds.len(), &[Kind::Referenced, Kind::People]);
    let any: Vec<_> = (0..kinds.len()).collect();

    let choices = match kinds[table] {
        Kind::Tablos => vec![(of_kinds(kinds.len(), &[Kind::Referenced]), false), (any, false)],
        Kind::Own if rng.bool() => vec![(own.clone(), true), (own, true), (referenced, false), (any, false)],
        Kind::Own => vec![(own, true), (referenced, false), (any, false)],
        Kind::Mixed => vec![(own, true), (tenants, true), (any, false)],
        Kind::Tenants => vec![(tenants, true), (referenced, false)],
        Kind::Referenced => vec![(referenced, false), (any, false)],
        _ => vec![(any.clone(), false), (any, false)],
    };
    let key = |(tables, is_via): (Vec<usize>, bool)| {
        let count = if rng.u8(..5) == 0 { 2 } else { 1 };
        let parents = rng.choose_multiple(tables, count);
        Key { is_link: parents.len() > 1 || rng.u8(..6) == 0, parents, is_via }
    };
    choices.into_iter().map(key).collect()
}

fn pointer(rng: &mut Rng, key: &Key) -> Option<Pointer> {
    let meets_no_link = key.parents.len() > 1 && rng.u8(..5) == 0;
    let choice = if meets_no_link { key.parents.len() } else { rng.usize(..key.parents.len()) };
    Some(Pointer { choice, id: rng.usize(..ROWS) }).filter(|_| rng.u8(..4) > 0)
}
