"""The words that files use for columns, months, blanks, totals, and yes and no."""

import re
import unicodedata

_STORE_CODES = " ".join(
    place + code
    for place in ("store", "shop", "branch", "outlet", "site", "location")
    for code in ("id", "code", "no", "nr", "nbr", "num", "number")
)
_ITEM_CODES = " ".join(
    item + code
    for item in ("sku", "product", "item", "article", "stock", "part", "material")
    for code in ("id", "code", "no", "nr", "nbr", "num", "number", "sku")
)
_NAMES = (
    "productname itemname articlename skuname producttitle lineitemname description "
    "productdescription itemdescription bezeichnung artikelbezeichnung designation libelle"
)
_WEEK_ENDS = "weekend weekending weekenddate weekendingdate weekended we wedate endofweek"
WEEK_WORDS = r"week|woche|semaine|semana|settimana|^(wk|kw|wc)"
WEEK_END_WORDS = r"(week|wk)(end|last)|endof(the)?week|^we(date)?$|wochenende"

# Headers such as "sales" and "amount" are left out: some shops mean units by them, others money.
SYNONYMS: dict[str, tuple[str, ...]] = {
    "week": (
        "date day saledate salesdate transactiondate businessdate invoicedate orderdate "
        "weekstart weekstartdate weekstarting weekcommencing weekbeginning weekof weekdate wc "
        "deliverydate arrivaldate receiptdate duedate expecteddate eta "
        f"datum fecha data jour tag verkaufsdatum belegdatum datedevente {_WEEK_ENDS}",
        "datetime timestamp soldat createdat transactiontime purchasedate",
        "yearweek isoweek weeknumber weeknum weekno weeknr weekid weekidentifier weekofyear wk "
        "calendarweek fiscalweek kw kalenderwoche woche semaine semana settimana",
        "period time month monthyear yearmonth monat mois mes",
    ),
    "year": ("yr isoyear fiscalyear jahr annee ano anno jaar",),
    "sku": (
        f"{_ITEM_CODES} variantsku lineitemsku artikelnummer artikelnr artnr codearticle codigo",
        "upc ean gtin barcode plu asin",
        "product item article artikel produit producto articulo prodotto articolo produto",
        f"{_NAMES} name",
    ),
    "name": (f"{_NAMES} title",),
    "location": (
        _STORE_CODES,
        "store shop branch outlet site filiale magasin tienda negozio loja winkel standort",
        "storename shopname branchname locationname storelocation",
    ),
    "category": (
        "categoryname productcategory productcategoryname itemcategory kategorie warengruppe "
        "categorie categoria",
        "productgroup department dept",
    ),
    "price": (
        "unitprice priceperunit priceeach saleprice salesprice sellingprice sellprice itemprice "
        "productprice lineitemprice netprice grossprice actualprice pricepaid avgprice "
        "averageprice retailprice currentprice shelfprice preis einzelpreis verkaufspreis "
        "stuckpreis vk prix prixunitaire precio preciounitario prezzo preco prijs pris cena",
    ),
    "regular_price": ("baseprice listprice normalprice fullprice standardprice normalpreis",),
    "revenue": (
        "netrevenue salesrevenue totalrevenue turnover salesvalue salesamount netsales "
        "grosssales linetotal totalprice totalamount linevalue umsatz chiffredaffaires "
        "ingresos omzet",
    ),
    "units": (
        "quantity qty unitssold quantitysold qtysold soldqty soldquantity soldunits salesqty "
        "salesquantity salesunits unitsales itemssold orderquantity orderqty quantityordered "
        "netquantity transactionqty lineitemquantity pieces pcs menge anzahl stuck stuckzahl "
        "absatz quantite qte cantidad unidades quantita quantidade aantal antal",
    ),
    "cost": (
        "unitcost costprice costperunit costperitem purchaseprice buyprice ek einkaufspreis "
        "cout prixdachat coste costo",
    ),
    "promo": ("promotion onpromo onpromotion ispromo promoflag promoted aktion promocion",),
    "out_of_stock": ("oos stockout soldout isoutofstock ausverkauft",),
    "stock": (
        "onhand stockonhand qtyonhand quantityonhand unitsonhand soh inventory stocklevel "
        "inventorylevel stockqty stockquantity closingstock endinginventory bestand lagerbestand",
    ),
    "active": ("isactive enabled aktiv actif activo",),
    "from": ("start startdate fromdate datefrom validfrom begin starts von",),
    "until": ("to end enddate todate dateto validto validuntil ends bis",),
}

# Parts of a header that make it worth suggesting for a column that was not found.
HINTS = {
    "week": "date week day time",
    "sku": "sku item product article code name",
    "price": "price money amount",
    "units": "unit qty quant sales sold amount count volume",
    "stock": "stock inventory hand",
}

BLANKS = frozenset(
    {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "null", "none", "\\n"}
    | {"<na>", "(blank)", "(null)"}
)
YES = frozenset(
    [
        "y",
        "yes",
        "t",
        "true",
        "on",
        "x",
        "✓",
        "✔",
        "ja",
        "j",
        "wahr",
        "oui",
        "vrai",
        "si",
        "sí",
        "sì",
        "sim",
        "verdadero",
        "active",
    ]
)
NO = frozenset(
    [
        "n",
        "no",
        "f",
        "false",
        "off",
        "nein",
        "nee",
        "falsch",
        "non",
        "faux",
        "nao",
        "não",
        "falso",
        "inactive",
    ]
)

_TOTAL = (
    r"(?:grand |sub[- ]?|overall |report )?totals?|sum|summe|gesamt(?:summe|ergebnis)?"
    r"|zwischensumme|totaal|totale|total g[eé]n[eé]ral"
)
TOTAL = rf"(?i)^(?:{_TOTAL}) ?:?$"
MENTIONS_TOTAL = rf"(?i)(?:^|\s)(?:{_TOTAL})(?:$|[\s:])"

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)

_MEASURE = re.compile(r"\s*[(\[](?:[^\w)\]]*|[a-z]{2,5}|in \w+)[)\]]\s*$|[\s_](?:eur|usd|gbp)$")


def fold(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def header_key(header: str) -> str:
    """A header without its case, spacing and punctuation."""
    return "".join(letter for letter in fold(header) if letter.isalnum())


def bare_key(header: str) -> str:
    """The same, also without a measure at its end, as in `Price (EUR)`."""
    return header_key(_MEASURE.sub("", fold(header[:200])))


def month_number(word: str) -> int | None:
    """The month whose name starts with these three or more folded letters, if only one does."""
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None
