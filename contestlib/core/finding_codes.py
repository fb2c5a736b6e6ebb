"""Every code that a finding can have, by topic, with its meaning. `docs/update_findings.py` prints them."""

from contestlib.core.i18n import Message

TOPICS: list[tuple[Message, dict[str, Message]]] = [
    (
        Message("Files and e-mails"),
        {
            "cannot_open": Message("The system would not open the file."),
            "empty": Message("The file is empty."),
            "broken": Message("The file is damaged or is locked with a password."),
            "limit": Message("The file is larger than a limit allows."),
            "not_a_log": Message("No log was found in the file or e-mail."),
            "reader_failed": Message("The program itself failed on this file. The other files are read."),
            "audio": Message("The file is an audio recording, and is shown on its station's card."),
            "mail_date": Message("The date of an e-mail cannot be read."),
            "mail_text": Message("An e-mail has text or pictures that a person should look at."),
            "other_mail": Message("A fetched e-mail holds no log."),
            "withdrawn": Message("The judge took the file out as a wrong upload."),
        },
    ),
    (
        Message("Reading a log"),
        {
            "no_station": Message("Nothing in the file says whose log it is."),
            "no_callsign": Message("The header has no call, so the call is taken from elsewhere."),
            "own_call": Message("Some QSO lines give another own call than the header."),
            "no_qsos": Message("The log has no QSO lines."),
            "unreadable": Message("A QSO line cannot be read."),
            "skipped_lines": Message("Lines that are neither header nor QSO were left out."),
            "repaired": Message("Harmless slips, such as lower-case calls, were corrected while reading."),
            "qtc": Message("QTC lines were left out, since they are neither checked nor scored."),
            "table_time": Message("This names the time zone in which a spreadsheet's times were read."),
        },
    ),
    (
        Message("Which file counts"),
        {
            "log_copy": Message("The file is a copy of another, and counts once."),
            "log_superseded": Message("The file is replaced by another log of the same station."),
            "log_continued": Message("Two files are parts of one log, and both count."),
            "log_refused": Message("The file came too late to be used at all."),
            "late": Message("The log came after the deadline, and is a check log."),
            "mail_dates": Message("The dates in the log's e-mail lie on both sides of a deadline."),
            "other_sender": Message("Two files of one station came from different addresses."),
            "several_entries": Message("One call has logs in categories that exclude each other."),
            "rename_in_doubt": Message(
                "A new log bears a call that the judge has changed in an earlier one."
            ),
            "contest_name": Message("The log's header names another contest."),
            "wrong_period": Message("The logs are of another day than the contest is set to."),
        },
    ),
    (
        Message("The entrant"),
        {
            "no_category": Message("The log fits no category, and is a check log."),
            "category_differs": Message("The regulation puts the log in another category than it names."),
            "category_by_age": Message("The operators' age belongs to another category."),
            "category_by_sex": Message("An operator's name does not fit the category."),
            "operator_count": Message("The number of operators does not fit the declared category."),
            "power": Message("The declared power is not known, and is taken as high."),
            "no_rank": Message("An operator's sport rank is not stated."),
            "no_birth_year": Message("A year of birth that the regulation needs is missing."),
            "people_words": Message("Words among the operators are no name, year, rank or call."),
            "people_doubt": Message(
                "What the header says of a person can be understood in more than one way."
            ),
            "latin_name": Message(
                "A name has Latin letters, and an application for a rank needs it in Russian."
            ),
            "no_subject": Message("The station's federal subject is unknown."),
            "subject_differs": Message(
                "The header, the exchange and the call point to different federal subjects."
            ),
            "location": Message(
                "The header's LOCATION names no federal subject, so it is taken from elsewhere."
            ),
            "no_country": Message("A call belongs to no known country."),
            "district": Message("The district sent is not a federal subject's code and two digits."),
            "zone_differs": Message("The zone sent is not that of the station's federal subject."),
            "value_not_allowed": Message("The station sent a value that the regulation does not allow."),
            "strange_value": Message("A value was received that the regulation does not list."),
        },
    ),
    (
        Message("A fault in a log or in a part of it"),
        {
            "clock_offset": Message("The clock is off, steadily or not, and that costs QSOs."),
            "local_time": Message("The times are off by whole hours, as local time would be."),
            "wrong_date": Message("The date is off by whole days."),
            "lost_band": Message("QSO after QSO is logged on another band than the partners have."),
            "lost_mode": Message("QSO after QSO is logged in another mode than the partners have."),
            "lost_field": Message("QSO after QSO has one field of the exchange wrong or out of place."),
            "lost_lines": Message("QSO after QSO is lost in one way, for no cause that the program knows."),
            "no_sent_exchange": Message("The log lacks the exchange that the station sent."),
            "swapped_columns": Message("The sent and the received columns have changed places."),
            "other_call": Message("The partners logged this station under another call."),
            "lacks_qsos": Message("The log lacks a run of QSOs that the other logs have."),
            "other_contest": Message("The log seems to be of another contest."),
            "band_only": Message("Lines give the band where the regulation asks for the frequency."),
            "serial_order": Message("The serials do not rise with time."),
            "first_serial": Message("The serials do not start from 001."),
        },
    ),
    (
        Message("Signs that the panel may want to look into"),
        {
            "exchange_changes": Message("A station gave one partner other values than it gave the rest."),
            "points_from_few": Message(
                "Many of a station's points come from logs that worked hardly anybody else, or that came from one address."
            ),
            "one_person": Message("One operator is named in two entries."),
            "hidden_band_changes": Message("Withdrawn lines hide a breach of the limit on band changes."),
            "gaps_on_one_rival": Message("The QSOs that a log lacks are mostly with one rival."),
            "two_frequencies": Message("A station went back and forth between two frequencies of one band."),
            "recording": Message("Too many QSOs are missing from the station's recording."),
        },
    ),
    (
        Message("The regulation and the event"),
        {
            "idle_figure": Message("A figure in the regulation can never count."),
            "formula_no_value": Message("A formula has no usable value for some QSO or entry."),
            "municipalities": Message("The judge must confirm how many municipalities took part."),
            "event_void": Message("Too few municipalities took part, so the event is void."),
            "unknown_norm_category": Message("A norm names a category that the regulation does not have."),
            "norm_age_unknown": Message(
                "A norm is met, but it has a least age and a year of birth is missing."
            ),
        },
    ),
    (
        Message("Rulings and the contest folder"),
        {
            "stale_ruling": Message(
                "A ruling no longer fits its QSO, entry or category, and is not applied."
            ),
            "review_lapsed": Message(
                "A verdict has changed since it was confirmed, so the QSO is open again."
            ),
            "conflicting_rulings": Message("Two rulings that were made apart contradict each other."),
            "other_years_rulings": Message(
                "A ruling was made for a contest of another date, and is not applied."
            ),
            "repeated_ruling": Message("A ruling stands in the journal twice."),
            "torn_ruling": Message("A ruling was cut off while it was being saved."),
            "journal_shrunk": Message("Rulings that the journal once had are missing from it."),
            "second_journal": Message("The folder holds a second journal, as sync programs leave."),
            "second_settings": Message("The folder holds a second set-up, as sync programs leave."),
            "judged_differently": Message(
                "This version of the program judges otherwise than the one that made the last edition."
            ),
        },
    ),
]
