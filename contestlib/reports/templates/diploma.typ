// Copy this file into the contest's folder as diploma.typ and change it: the export then uses the copy.
// Скопируйте этот файл в папку соревнования под именем diploma.typ и измените: экспорт возьмёт вашу копию.
#let data = json(bytes(sys.inputs.diplomas))
#let ink = rgb("#1d3f6e")

#set document(title: data.contest, date: none)
#set text(font: "Libertinus Serif", size: 15pt, lang: data.language, ligatures: false)
#set page(paper: "a4", margin: 24mm, background: rect(
  width: 100% - 20mm, height: 100% - 20mm, stroke: 2.5pt + ink, inset: 2mm,
  rect(width: 100%, height: 100%, stroke: 0.6pt + ink),
))

// Shrinks what would not fit, so that a long list of operators never spills onto another page.
#let fitted(body) = layout(room => {
  let whole = block(width: room.width, body)
  scale(calc.min(1, room.height / measure(whole).height) * 100%, reflow: true, whole)
})

#for each in data.pages {
  page(grid(
    columns: 100%, rows: (auto, 1fr, auto), row-gutter: 8mm, align: center + horizon,
    {
      v(8mm)
      par(text(size: 18pt, data.contest))
      text(size: 46pt, weight: "bold", fill: ink, tracking: 2pt, each.heading)
    },
    fitted({
      par(text(size: 32pt, weight: "bold", each.holder))
      par(text(size: 19pt, each.names.join("\n", default: "")))
      v(6mm)
      par(text(size: 24pt, fill: ink, each.achievement))
      par(each.category)
      par(emph(each.distinction))
    }),
    {
      set text(size: 12pt)
      grid(
        columns: (auto, 1fr, 55mm), column-gutter: 4mm, row-gutter: 11mm, align: left + bottom,
        ..data.signers.map(who => (who.role, line(length: 100%, stroke: 0.4pt), who.name)).flatten(),
      )
      v(8mm)
      par((data.venue, data.dates).filter(part => part != "").join(", "))
      text(fill: red.darken(25%), data.draft)
    },
  ))
}
