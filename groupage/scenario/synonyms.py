"""Headers that exports use, in English, German, French, Spanish and Dutch, by table and column.

One counts only where no surer header names the column. Of two, the earlier in its list wins.
For a time, `abhol_date` also stands for `Abholdatum`, `Abholzeit` and so on.
"""

from collections.abc import Mapping
from typing import Final

_FROM: Final = (
    "von start startort abholort ladeort beladeort ladestelle de depart origine lieu_de_chargement "
    "lieu_d_enlevement desde origen van herkomst laadplaats laadadres from_site pickup_site"
)
_TO: Final = (
    "nach ziel zielort lieferort entladeort entladestelle a vers arrivee lieu_de_livraison "
    "hasta destino naar bestemming losplaats losadres to_site delivery_site"
)
_LAT: Final = "lat latitude breite breitengrad latitud breedtegraad"
_LON: Final = "lon lng long longitude lange langengrad longitud lengtegraad"
_TOWN: Final = "town city ort stadt ville ciudad poblacion plaats stad"
_POSTCODE: Final = "postcode postal_code zip zip_code plz postleitzahl code_postal cp codigo_postal"
_COUNTRY: Final = "country country_code land pays pais"
_ADDRESS: Final = "address street street_address adresse anschrift strasse direccion adres straat"
_CONTACT: Final = "contact contact_name contact_person kontakt ansprechpartner contacto"
_PHONE: Final = "phone telephone tel contact_phone telefon telefono telefoon"
_NOTE: Final = (
    "notes instructions remarks remark comments comment hinweis hinweise bemerkung bemerkungen "
    "notiz remarque remarques commentaire notas observaciones opmerking opmerkingen"
)
_VEHICLE: Final = "fahrzeug lkw kennzeichen vehicule camion vehiculo voertuig wagen kenteken"
_PALLETS: Final = "paletten palettes palets pales plt plts"
_SIDES: Final = {
    "from": "from pickup origin collection von abhol lade depart enlevement "
    "origen recogida van laad",
    "to": "to delivery destination dest dropoff nach liefer ziel arrivee livraison destino entrega "
    "naar los",
}


def _of_side(side: str, words: str) -> str:
    return " ".join(
        joined
        for word in words.split()
        for end in _SIDES[side].split()
        for joined in (f"{end}_{word}", f"{word}_{end}", f"{word}_de_{end}")
    )


def _dated(stems: str) -> str:
    return " ".join(f"{stem}_date" for stem in stems.split())


def _window(stems: str, edges: str) -> str:
    return " ".join(
        f"{stem}_{middle}_{edge}"
        for stem in stems.split()
        for middle in ("time", "window", "slot")
        for edge in edges.split()
    )


_ENDS: Final = {
    f"{side}_{name}": _of_side(side, words)
    for side in _SIDES
    for name, words in {
        "lat": _LAT,
        "lon": _LON,
        "town": _TOWN,
        "postcode": _POSTCODE,
        "country": _COUNTRY,
        "phone": _PHONE,
    }.items()
}

LIKELY: Final[Mapping[str, Mapping[str, str]]] = {
    "locations": {
        "id": "standort standort_id kurzel lieu codigo ubicacion lugar locatie place place_id",
        "name": "bezeichnung nom nombre naam",
        "lat": _LAT,
        "lon": _LON,
        "transfer": "umschlag transbordement transbordo overslag",
        "open": "hours business_hours offnungszeiten oeffnungszeiten horaires heures_d_ouverture "
        "horario openingstijden",
        "opens": "opens_at opening opening_time open_from open_time offnet ouverture "
        "apertura opent",
        "closes": "close closes_at closing closing_time open_until open_to close_time schliesst "
        "fermeture cierre sluit",
        "stop_min": "handling_min loading_min dwell_min standzeit",
        "town": _TOWN,
        "postcode": _POSTCODE,
        "country": _COUNTRY,
        "region": "state canton province",
        "address": _ADDRESS,
        "contact": _CONTACT,
        "phone": _PHONE,
        "note": _NOTE,
    },
    "orders": {
        **_ENDS,
        "id": "auftrag auftragsnummer auftragsnr auftrags_id sendung sendungsnummer commande "
        "numero_de_commande n_de_commande no_de_commande n_commande no_commande pedido "
        "numero_de_pedido n_de_pedido no_pedido n_pedido ordernummer opdracht opdrachtnummer "
        "zending consignment job job_no load_id referenz referencia referentie nummer numero nr no",
        "shipper": "customer_name kunde auftraggeber absender versender expediteur chargeur "
        "cliente remitente klant opdrachtgever afzender",
        "from": _FROM,
        "to": _TO,
        "ready": _dated(
            "loading load ship dispatch abhol abholung lade belade verlade bereitstellung "
            "enlevement chargement ramassage recogida carga ophaal afhaal laad"
        )
        + " bereit bereit_ab abholbereit abholung_ab abholung pret disponible enlevement listo "
        "recogida gereed klaar ophalen " + _window("pickup collection", "from start"),
        "due": _dated(
            "unloading required requested_delivery liefer lieferung zustell entlade falligkeits "
            "livraison limite entrega lever aflever los"
        )
        + " fallig faellig frist lieferung_bis lieferung echeance livraison vencimiento plazo "
        "entrega uiterlijk levering " + _window("delivery", "to until end"),
        "quantity": f"menge anzahl quantite cantidad aantal hoeveelheid {_PALLETS} pallet_count "
        "no_of_pallets number_of_pallets total_pallets total_quantity anzahl_paletten "
        "nombre_de_palettes nb_palettes aantal_pallets stellplatze colli colis bultos cartons",
        "weight_kg": "total_weight total_gross_weight weight_total gross_wt total_wt wt wgt "
        "gross_kg total_kg kgs bruttogewicht gesamtgewicht gewicht poids_brut poids_total poids "
        "peso_bruto peso_total peso brutogewicht totaal_gewicht load_weight cargo_weight "
        "shipment_weight mass tonnes tonnage tons tonnen toneladas lbs lb pounds",
        "volume_m3": "total_volume volumen volume_total inhoud cube litres liters",
        "product": "produkt ware produit marchandise producto mercancia goederen",
        "pickup_by": "latest_pickup pickup_until pickup_latest collect_by abholung_bis "
        + _window("pickup collection", "to until end"),
        "deliver_from": "earliest_delivery delivery_earliest deliver_after lieferung_ab "
        + _window("delivery", "from start"),
        "priority": "prioritat priorite prioridad prioriteit",
        "country": _COUNTRY,
        "note": _NOTE,
        "pickup_address": _of_side("from", _ADDRESS),
        "pickup_contact": _of_side("from", _CONTACT),
        "delivery_address": _of_side("to", _ADDRESS),
        "delivery_contact": _of_side("to", _CONTACT),
    },
    "legs": {
        "from": _FROM,
        "to": _TO,
        "minutes": "minuten minutos fahrzeit dauer duree temps temps_de_trajet duracion tiempo "
        "reistijd rijtijd duur drive_time transit_time time hours hrs h stunden heures horas uren "
        "seconds",
        "km": "entfernung distanz strecke kilometer distancia kilometros afstand dist kms miles "
        "mi meilen metres meters",
    },
    "vehicles": {
        "id": f"{_VEHICLE} registration plate immatriculation matricula",
        "capacity": f"kapazitat kapazitaet capacite capacidad capaciteit stellplatze {_PALLETS} "
        "pallet_capacity pallet_spaces",
        "max_weight_kg": "max_payload max_load weight_capacity nutzlast zuladung max_gewicht "
        "charge_utile poids_max carga_util peso_maximo laadvermogen",
        "max_volume_m3": "volume_capacity ladevolumen volume_max volumen_maximo laadvolume",
        "products": "produkte produits productos producten",
        "home": "standort heimat deposito standplaats",
        "cost_per_trip": "kosten_pro_fahrt cout_par_trajet coste_por_viaje kosten_per_rit",
        "cost_per_km": "rate_per_km kosten_pro_km kosten_je_km kosten/km cout_par_km cout/km "
        "coste_por_km costo_por_km kosten_per_km",
        "cost_per_hour": "rate_per_hour hourly_rate kosten_pro_stunde stundensatz cout_par_heure "
        "cout_horaire coste_por_hora kosten_per_uur uurtarief",
        "fixed_cost": "fixkosten cout_fixe coste_fijo vaste_kosten",
        "cost_per_day": "kosten_pro_tag tagessatz cout_par_jour coste_por_dia kosten_per_dag",
        "shift": "schicht arbeitszeit horaires turno jornada dienst werktijden",
        "max_km_per_day": "km_per_day km/day daily_km max_km_pro_tag km_pro_tag km_max_par_jour "
        "km_par_jour km_max_por_dia km_por_dia max_km_per_dag km_per_dag",
    },
    "timetable": {
        "vehicle": _VEHICLE,
        "from": "von de origine desde origen van",
        "to": "nach a vers hasta destino naar",
        "departure": "abfahrt abfahrts_time salida vertrek",
        "arrival": "ankunft ankunfts_time arrivee llegada aankomst",
        "days": "tage verkehrstage jours dias dagen",
    },
}
