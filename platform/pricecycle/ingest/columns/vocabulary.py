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
_ARRIVALS = "deliverydate arrivaldate receiptdate duedate expecteddate eta lieferdatum"
TAXES = "tax taxes vat gst hst mwst ust tva iva btw moms mva alv ндс"
_RATES = "rate percent percentage pct satz tarief sats"
EFFECTIVE_DATES = (
    "effectivedate effectivefrom effectiveon effective effdate dateeffective costfrom costdate "
    "costeffectivedate validfrom appliesfrom gultigab gueltigab datedeffet vigentedesde"
)
WEEK_WORDS = r"week|woche|semaine|semana|settimana|^(wk|kw|wc)"
WEEK_END_WORDS = r"(week|wk)(end|last)|endof(the)?week|^we(date)?$|wochenende"


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


YEARS = words("year yr isoyear fiscalyear financialyear retailyear fy jahr annee ano anno jaar")
MONTHS = words("month monthyear yearmonth monthname monat mois mes mese maand")
DAYS = words("day dayofmonth tag jour dia giorno dag")

# Headers such as "amount" are left out: some shops mean units by them, others money.
SYNONYMS: dict[str, tuple[str, ...]] = {
    "week": (
        "date saledate salesdate transactiondate businessdate invoicedate orderdate datum fecha "
        "data verkaufsdatum belegdatum datedevente dato tarih дата 日付 日期",
        "weekstart weekstartdate weekstarting weekcommencing weekbeginning weekof weekdate wc",
        _WEEK_ENDS,
        f"datetime timestamp soldat createdat transactiontime purchasedate {_ARRIVALS}",
        "yearweek isoweek weeknumber weeknum weekno weeknr weekid weekidentifier weekofyear wk "
        "calendarweek fiscalweek fiscalwk financialweek retailweek tradingweek fw kw "
        "kalenderwoche woche semaine semana settimana",
        " ".join(DAYS),
        " ".join(["period", "time", *MONTHS]),
    ),
    "year": (" ".join(YEARS),),
    "sku": (
        f"{_ITEM_CODES} variantsku productvariantsku lineitemsku sellersku artikelnummer "
        "artikelnr artnr codearticle codigo codice artikelcode артикул 商品コード",
        "upc ean gtin barcode plu asin",
        "product item article artikel produit producto articulo prodotto articolo produto "
        "produkt товар 商品",
        f"{_NAMES} name",
    ),
    "name": (f"{_NAMES} title",),
    "location": (
        _STORE_CODES,
        "store shop branch outlet site filiale magasin tienda negozio loja winkel standort "
        "магазин 店舗",
        "storename shopname branchname locationname storelocation",
    ),
    "category": (
        "categoryname productcategory productcategoryname itemcategory kategorie warengruppe "
        "categorie categoria категория",
        "productgroup department dept",
    ),
    "price": (
        "unitprice priceperunit priceeach saleprice salesprice sellingprice sellprice itemprice "
        "productprice lineitemprice netprice grossprice actualprice pricepaid avgprice "
        "averageprice retailprice currentprice shelfprice preis einzelpreis verkaufspreis "
        "stuckpreis vk prix prixunitaire precio preciounitario prezzo preco prijs pris cena "
        "puttc puht fiyat цена 単価 单价",
    ),
    "regular_price": ("baseprice listprice normalprice fullprice standardprice normalpreis",),
    "revenue": (
        "netrevenue salesrevenue totalrevenue turnover salesvalue salesamount netsales "
        "linetotal totalprice totalamount linevalue lineamount extendedprice umsatz gesamtpreis "
        "chiffredaffaires montantttc montantht ingresos omzet",
        "grosssales totalsales sales total",
    ),
    "units": (
        "quantity qty unitssold quantitysold qtysold soldqty soldquantity soldunits salesqty "
        "salesquantity salesunits unitsales itemssold orderquantity orderqty quantityordered "
        "netquantity transactionqty lineitemquantity pieces pcs menge anzahl stuck stuckzahl "
        "absatz quantite qte cantidad unidades quantita quantidade aantal antal antall ilosc "
        "adet количество 数量",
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
    "status": (
        "orderstatus transactionstatus financialstatus linestatus type transactiontype eventtype "
        "documenttype linetype saletype belegart vorgang",
    ),
    "group": ("substitutegroup subcategory subcategoryname subgroup",),
    "brand": ("brandname marke marque marca merk",),
    "size": ("packsize packagesize productsize netcontent inhalt contenance",),
    "like": ("likesku likeitem similarto",),
    "tax": (
        " ".join(tax + rate for tax in TAXES.split() for rate in _RATES.split()),
        "steuersatz tauxtva tauxdetva aliquota aliquotaiva tipoiva stawkavat",
        TAXES,
    ),
    "competitor": (
        "competitorname rival wettbewerber mitbewerber konkurrent concurrent competidor",
        "retailer seller merchant chain enseigne",
    ),
    "active": ("isactive enabled aktiv actif activo",),
    "from": ("start startdate fromdate datefrom validfrom begin starts von",),
    "until": ("to end enddate todate dateto validto validuntil ends bis gultigbis effectiveto",),
}
RECEIPT_DATES = (_ARRIVALS, *SYNONYMS["week"])

# A header with one of these parts serves for a required column, if no other does.
PARTS = {
    "week": "date|datum|fecha|week|time|day",
    "sku": "sku",
    "price": "price|preis|prix|precio|prezzo|preco|prijs|retail$",
    "units": "qty|quantit|units|menge|cantidad|sold$",
    "stock": "onhand|inventory|bestand",
    "cost": "cost|einkauf|achat",
    "competitor": "competitor|rival",
    "from": "start|from|effect",
    "until": "end|until",
}
# Unless it also has one of these, which make it another thing.
OTHER_PARTS = {
    "price": "cost|purchas|buy|einkauf|achat|total|ext|sum|comp|prev|(?<!s)old|lag|freight|ship"
    "|change|diff|index|type|list|rrp|id$",
    "units": "stock|hand|invent|avail|bestand|return|refund|photo|price|cost|pack|case|per|min|max"
    "|forecast|plan|amount|value|volume|dollar|revenue",
    "cost": "old|prev|current|last|total|chang|diff|increas|ship|freight|case|cent(er|re)",
    "competitor": "price|sku|item|product|url|date",
    "sku": "count|name|desc|type|group|parent",
    "stock": "value|cost|wert|min|max|safety|id$",
    "week": "birth|expir|launch|print|export|updat|modif",
}
PER_UNIT = "price|retail|each|unit|rate"
# Parts of a header that make it worth suggesting for a column that was not found.
HINTS = {
    "week": "date week day time",
    "sku": "sku item product article code ref name",
    "price": "price money retail amount value total sum betrag montant importe net gross",
    "units": "unit qty quant sold volume cnt sales amount count",
    "stock": "stock inventory hand",
    "cost": "cost price amount",
    "from": "from date day",
}

BLANKS = words("- -- – — na n/a n.a. #n/a #nv nan nat null none \\n <na> (blank) (null)") | {""}
YES = words(
    "y yes t true on x ✓ ✔ ☑ ja j wahr waar oui vrai si sí sì sim verdadero verdadeiro vero tak "
    "да истина active aktiv"
)
NO = words(
    "n no f false off ✗ ✘ ☐ nein nee nej nei falsch onwaar non faux nao não falso nie нет ложь "
    "inactive inaktiv discontinued archived"
)

_TOTAL = (
    r"(?:grand |sub[- ]?|overall |report )?totals?|sum|summe|gesamt(?:summe|ergebnis)?"
    r"|zwischensumme|totaal|totale|totalt|razem|итого|合計|合计|total g[eé]n[eé]ral"
)
TOTAL = rf"(?i)^(?:{_TOTAL})(?: \(.*\))? ?:?$"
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

_MEASURE = re.compile(r"\s*[(\[](?:[^\w)\]]*|[a-z]{2,5}\.?|in \w+)[)\]]\s*$|[\s_](?:eur|usd|gbp)$")


def fold(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def header_key(header: str) -> str:
    """A header without its case, spacing and punctuation."""
    return "".join(filter(str.isalnum, fold(header)))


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
