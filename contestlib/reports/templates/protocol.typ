#let data = json(bytes(sys.inputs.document))

#set document(title: data.title, date: none)
#set text(font: "Libertinus Serif", size: 11pt, lang: data.language, ligatures: false)
#set par(spacing: 0.7em, leading: 0.5em)
// A table that began on an earlier page is named again above this one.
#let continued = context {
  let now = here().page()
  for (start, end) in query(<start>).zip(query(<end>)) {
    if start.location().page() < now and now <= end.location().page() and start.value != "" {
      text(size: 10pt, strong(start.value) + " (" + data.continued + ")")
    }
  }
}
#let long = data.blocks.any(part => part.kind == "table" and not part.short)
#let margin = (left: if data.portrait { 20mm } else { 15mm }, right: 15mm, top: 17mm, bottom: 18mm)
#set page(paper: "a4", flipped: not data.portrait, margin: margin, header: if long { continued }, header-ascent: 2.5mm, footer: context {
  set text(size: 8pt)
  grid(columns: (1fr, auto), gutter: 1em, data.title, counter(page).display("1 / 1", both: true))
})
#show heading: set text(size: 12pt)
#show heading: set block(above: 1.3em, below: 0.6em)
// A word too long for its column breaks anywhere, rather than run over the next one.
#show regex("[^\s-]{19,}"): word => word.text.clusters().map(box).join()

#let results(part, name) = {
  set text(size: 9pt * part.size)
  // A row stays on one page, unless it could be taller than a page.
  let cell((words, body)) = table.cell(breakable: words.len() > 400 or words.matches("\n").len() > 20, body)
  let cells = part.cells
  if not part.short {
    cells.first() = [#metadata(name)<start>#cells.first()]
    cells.last() = [#cells.last()#metadata(none)<end>]
  }
  table(
    columns: part.widths.map(width => width * 1fr),
    align: (x, y) => horizon + if y == 0 or part.numeric.at(x, default: false) { center } else { left },
    fill: (x, y) => if y == 0 { luma(235) },
    stroke: 0.4pt,
    inset: (x: 3pt, y: 3.5pt),
    table.header(..part.header),
    ..part.cells.zip(cells).map(cell),
  )
}

#let signatures(part) = block(breakable: false, above: 2.5em, grid(
  columns: (38mm, 50mm, 1fr), column-gutter: 1em, row-gutter: 2.2em, align: bottom,
  ..part.lines.map(((role, name)) => (role, line(length: 100%, stroke: 0.4pt), name)).flatten(),
))

#let letterhead(part) = block(below: 1.2em, width: 100%, inset: (bottom: 2mm), stroke: (bottom: 0.6pt), align(center, {
  if part.emblem != "" { block(below: 2mm, image(bytes(part.emblem), height: 18mm)) }
  text(size: 12pt, weight: "bold", part.text)
}))

#for (number, part) in data.blocks.enumerate() {
  let coming = data.blocks.slice(number + 1, calc.min(number + 3, data.blocks.len())).map(each => each.kind)
  // Signatures never stand alone on a page.
  let rest = data.blocks.slice(number + 1).map(each => each.kind)
  let held = "signatures" in coming or (part.kind == "plain" and rest == ("plain", "small", "signatures"))
  if part.kind == "table" {
    let above = data.blocks.slice(0, number).rev().find(each => each.kind == "heading")
    let name = if above == none { "" } else { above.text }
    block(breakable: not part.short, sticky: held, results(part, name))
  }
  else if part.kind == "letterhead" { letterhead(part) }
  else if part.kind == "item" { block(spacing: 0.7em, par(hanging-indent: 1.2em, part.text)) }
  else if part.kind == "signatures" { signatures(part) }
  else if part.kind == "heading" { heading(part.text) }
  else if part.kind == "approval" { align(right, block(width: 80mm, below: 1.5em, align(left, par(leading: 0.9em, part.text)))) }
  else if part.kind == "title" { align(center, text(size: 15pt, weight: "bold", part.text)) }
  else if part.kind == "subtitle" { align(center, block(below: 1.5em, text(size: 13pt, part.text))) }
  else {
    let size = if part.kind == "small" { 9pt } else { 11pt }
    let leads-on = coming.at(0, default: "") == "table" or part.text.ends-with(":")
    block(sticky: held or leads-on, spacing: 0.7em, text(size: size, part.text))
  }
}
