//! Draws operations on a few addresses, so that they collide.

use std::cell::RefCell;

use anyhow::Result;
use fastrand::Rng;
use uuid::Uuid;

use crate::faults::caller::new_password;
use crate::faults::mailbox::Transport;
use crate::faults::operation::Operation;
use crate::faults::site::{MEMBER, ROLES, Site, TABLOS};

const ADDRESSES: usize = 6;
/// A client with a password is of little use for links. At each draw, this many in 100 make way.
const RETIREMENT_PERCENT: u8 = 35;

pub struct Crowd<'a> {
    site: &'a Site,
    transport: Transport,
    addresses: RefCell<Vec<String>>,
}

impl<'a> Crowd<'a> {
    pub fn new(site: &'a Site, transport: Transport) -> Self {
        Self {
            site,
            transport,
            addresses: RefCell::new((0..ADDRESSES).map(|_| site.new_address()).collect()),
        }
    }

    pub async fn draw(&self, rng: &mut Rng) -> Result<Operation> {
        loop {
            let email = self.address(rng).await?;
            if let Some(operation) = self.operation_on(email, rng).await? {
                return Ok(operation);
            }
        }
    }

    async fn address(&self, rng: &mut Rng) -> Result<String> {
        let place = rng.usize(..ADDRESSES);
        let email = self.addresses.borrow()[place].clone();
        let has_password = "select from witness.passwords where email = $1 limit 1";
        if rng.u8(..100) < RETIREMENT_PERCENT
            && self.site.db.query_opt(has_password, &[&email]).await?.is_some()
        {
            self.addresses.borrow_mut()[place] = self.site.new_address();
        }
        Ok(email)
    }

    /// Draws no more on an address that has an account, and gives the account. Requests under way still race.
    async fn retire(&self, email: &str) -> Result<Option<Uuid>> {
        let user_id = self.site.user_id(email).await?;
        if let Some(place) =
            self.addresses.borrow_mut().iter_mut().find(|it| *it == email && user_id.is_some())
        {
            *place = self.site.new_address();
        }
        Ok(user_id)
    }

    /// `None` when the address has nothing yet for the operation to act on.
    async fn operation_on(&self, email: String, rng: &mut Rng) -> Result<Option<Operation>> {
        let (site, tablo) = (self.site, TABLOS[rng.usize(..TABLOS.len())]);
        let invite_id = mostly_first(site.invite_ids(&email, tablo).await?, rng);
        let token = mostly_first(site.mailbox.tokens(&email).into_iter().rev().collect(), rng);
        Ok(match rng.u8(..116) {
            0..15 => Some(Operation::Invite { email, tablo }),
            15..20 => {
                // In any order, which is what would deadlock without one order of locks.
                let mut emails = [&self.addresses.borrow()[..], &[MEMBER.to_owned()]].concat();
                rng.shuffle(&mut emails);
                emails.truncate(rng.usize(2..=ADDRESSES));
                Some(Operation::Bulk { emails, tablo })
            }
            20..34 => invite_id.map(|invite_id| Operation::Resend { email, tablo, invite_id }),
            34..50 => invite_id.map(|invite_id| Operation::Cancel { email, tablo, invite_id }),
            50..58 => site.user_id(&email).await?.map(|user_id| Operation::Remove { email, tablo, user_id }),
            58..70 => {
                if let Some(token) = &token {
                    site.expire(token).await?;
                }
                token.map(|token| Operation::Renew { email, token })
            }
            70..92 => token.map(|token| Operation::SetPassword { email, token, password: new_password() }),
            92..96 => invite_id.map(|_| Operation::ForgotPassword { email, password: new_password() }),
            96..102 => site.user_id(&email).await?.map(|user_id| Operation::Change {
                email,
                tablo,
                user_id,
                role: ROLES[rng.usize(..ROLES.len())],
            }),
            102..108 => {
                match invite_id.filter(|_| rng.bool()) {
                    Some(invite_id) => site.age(invite_id).await?,
                    None => site.end_access_in(0, &email, tablo).await?,
                }
                Some(Operation::Flush { email })
            }
            108 => self.retire(&email).await?.map(|user_id| Operation::Erase { email, user_id }),
            109 => self.retire(&email).await?.map(|user_id| Operation::Promote { email, user_id }),
            _ if self.transport == Transport::Resend => {
                let letter = rng.choice(site.mailbox.letters(|letter| letter.email == email));
                letter.and_then(|letter| letter.bounce).map(|event| Operation::Webhook { email, event })
            }
            _ => None,
        })
    }
}

/// People mostly act on the newest invite or mail, and now and then on a stale one.
fn mostly_first<T>(items: Vec<T>, rng: &mut Rng) -> Option<T> {
    if rng.u8(..4) == 0 { rng.choice(items) } else { items.into_iter().next() }
}
