//! `airsite download`: from its flags to a product.

use super::arguments::{Fetch, Options, ProductName};
use crate::download::{Country, RemoteFile};
use crate::error::{Error, Result};
use crate::pipeline::{self, Outcome, Product, Terminal};

pub fn execute(fetch: &Fetch, options: &Options, terminal: &Terminal) -> Result<Outcome> {
    pipeline::download(product(fetch)?, fetch.to.as_deref().or(options.out.as_deref()), terminal)
}

fn product(fetch: &Fetch) -> Result<Product> {
    let given = fetch.country.as_deref().map(Country::from_flag).transpose()?;
    let country = || {
        given.ok_or_else(|| {
            Error::new("population is fetched for one country", "Name it, as in --country IND.")
        })
    };
    let (year, resolution) = (fetch.year, fetch.resolution.unwrap_or_default());
    let no_choice =
        |flag| Err(Error::new("this product has only one", "Leave the flag out.").at(flag));
    match fetch.product {
        ProductName::Worldpop => {
            RemoteFile::worldpop(country()?, year, resolution).map(Product::File)
        }
        ProductName::GhsPop => Ok(Product::GhsPop { country: country()?, year, resolution }),
        _ if fetch.resolution.is_some() => no_choice("--resolution"),
        ProductName::Edgar => RemoteFile::edgar(year).map(Product::File),
        ProductName::Cities if year.is_some() => no_choice("--year"),
        ProductName::Cities => Ok(Product::File(RemoteFile::cities())),
    }
}
