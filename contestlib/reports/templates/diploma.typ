// Copy this file into the contest's folder as diploma.typ and change it: the export then uses the copy.
// Скопируйте этот файл в папку соревнования под именем diploma.typ и измените: экспорт возьмёт вашу копию.
#let data = json(bytes(sys.inputs.diplomas))
#let picture(name, ..size) = image(bytes(sys.inputs.at(name)), ..size)
#let ink = rgb("#1d3f6e")
#let framed = sys.inputs.background == ""

#set document(title: data.contest, date: none)
#set text(font: "Libertinus Serif", size: 15pt, lang: data.language, ligatures: false)
#set par(spacing: 0.9em)
// A background picture takes the place of the frame, and is left wider margins for an ornament of its own.
#set page(paper: "a4", flipped: data.landscape, margin: if framed { 24mm } else { 30mm }, background: if framed {
  rect(
    width: 100% - 20mm, height: 100% - 20mm, stroke: 2.5pt + ink, inset: 2mm,
    rect(width: 100%, height: 100%, stroke: 0.6pt + ink),
  )
} else { picture("background", width: 100%, height: 100%, fit: "cover") })

// Shrinks what would not fit, so that a long list of operators never spills onto another page.
// Measuring takes time, so a framed page with few words, which always fits, is spared it.
#let fitted(words, body) = if framed and words.clusters().len() < 300 and words.matches("\n").len() < 10 { block(width: 100%, body) } else { layout(room => {
  let whole = block(width: room.width, body)
  scale(calc.min(1, room.height / measure(whole).height) * 100%, reflow: true, whole)
}) }

#for each in data.pages {
  page(grid(
    columns: 100%, rows: (1fr, auto), row-gutter: 12mm, align: center + horizon,
    fitted((data.organiser, each.recipient, ..each.details, each.standing, each.distinction, data.contest).join("\n"), {
      if sys.inputs.emblem != "" { block(picture("emblem", height: 24mm)) }
      par(text(size: 13pt, data.organiser))
      v(6mm)
      par(spacing: 0.5em, text(size: 48pt, weight: "bold", fill: ink, tracking: 2pt, each.heading))
      v(6mm)
      par(text(size: 18pt, each.awarded))
      par(spacing: 0.7em, text(size: 27pt, weight: "bold", each.recipient))
      par(text(size: 17pt, each.details.join("\n", default: "")))
      v(4mm)
      par(text(size: 24pt, fill: ink, each.achievement))
      par(each.standing)
      par(text(size: 19pt, fill: ink, emph(each.distinction)))
      v(4mm)
      par(text(size: 17pt, weight: "bold", data.contest))
    }),
    {
      set text(size: 12pt)
      grid(
        columns: (auto, 1fr, auto), column-gutter: 4mm, row-gutter: 10mm, align: left + bottom,
        ..data.signers.map(who => (who.role, line(length: 100%, stroke: 0.4pt), who.name)).flatten(),
      )
      v(6mm)
      par((data.town, data.dates).filter(part => part != "").join(", "))
      text(fill: red.darken(25%), data.draft)
    },
  ))
}
