// The PDF dossier. All text comes from data.json as strings, so none of it can act as markup.
#let data = json("data.json")
#let ink = rgb("#1d3a57")
#let tint = rgb("#eef3f8")
#let yellow = rgb("#ffe98a")
#let sans = "DejaVu Sans"

#set document(title: data.title, date: none)
#set text(font: ("Libertinus Serif", sans), size: 11pt, lang: data.language, hyphenate: false, number-type: "lining")
#set par(leading: 0.6em, spacing: 0.95em)
#set highlight(fill: yellow)
#set table(stroke: (x: none, y: 0.3pt + luma(200)))
#set figure(numbering: none)  // A table in prose must not take the number of one of ours.
#show figure: set block(breakable: true)
#show link: it => if type(it.dest) == str { underline(it) } else { it }
#show raw: set text(size: 8.5pt)
#show heading: set text(font: sans, fill: ink)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 1): set block(above: 2em, below: 0.9em)
#show heading.where(level: 2): set text(size: 10.5pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 3): set text(size: 9.5pt)
#show heading.where(level: 4): set text(size: 9pt)

#let banner = text(font: sans, size: 8pt, weight: "bold", fill: rgb("#9c2f00"), data.banner)
#let clipped(title) = if title.clusters().len() > 95 { title.clusters().slice(0, 92).join() + "…" } else { title }
#set page(
  paper: "a4",
  margin: (x: (210mm - 468pt) / 2, top: 25mm, bottom: 24mm),
  header: context if data.banner != "" { banner } else if here().page() > 1 {
    text(font: sans, size: 7.5pt, fill: luma(90), clipped(data.title))
  },
  footer: context if here().page() > 1 or not data.cover {
    align(right, text(font: sans, size: 7.5pt, fill: luma(90), counter(page).display("1 / 1", both: true)))
  },
)

#let marked(item, body) = if item.at("marked", default: false) { highlight(body) } else { body }
#let caption(item) = if "label" in item { text(size: 10pt)[#strong(item.label + ".") #item.caption] }
#let note(item) = if item.at("note", default: "") != "" { block(above: 0.6em, text(size: 8.5pt, fill: luma(60), item.note)) }

#let part(item, piece) = {
  set text(size: piece.size * 1pt, number-width: "tabular")
  set par(leading: 0.45em)
  // A word too long for its column may break anywhere.
  show regex("\S{23,}"): word => word.text.clusters().map(box).join()
  let cells = ()
  let section = ""
  for row in piece.rows {
    if row.section != section {
      section = row.section
      let title = table.cell(colspan: piece.columns.len(), align: left, inset: (top: 7pt), emph(strong(marked(item, section))))
      cells.push(table.header(level: 2, title))
    }
    for (cell, column) in row.cells.zip(piece.columns) {
      cells.push(table.cell(breakable: cell.len() > 600, marked(column, if row.strong { strong(cell) } else { cell })))
    }
  }
  table(
    columns: piece.widths.map(width => width * 1pt),
    // Text that follows a number stands clear of it.
    inset: (x, y) => if x > 0 and piece.columns.at(x).kind == "text" and piece.columns.at(x - 1).kind != "text" {
      (left: 8pt, rest: 4pt)
    } else { 4pt },
    align: (x, y) => (if piece.columns.at(x).kind == "text" { left } else { right }) + (if y == 0 { bottom } else { top }),
    fill: (x, y) => if y == 0 { tint },
    table.header(table.hline(stroke: 0.9pt + ink), ..piece.columns.map(column => strong(column.heading)), table.hline(stroke: 0.5pt + ink)),
    ..cells,
    table.hline(stroke: 0.9pt + ink),
  )
}

#let show-block(item) = {
  if item.kind == "heading" {
    heading(level: 2, outlined: false, bookmarked: true, item.text)
  } else if item.kind == "paragraph" {
    par(marked(item, item.text))
  } else if item.kind == "findings" {
    let body = for finding in item.findings {
      par({
        if finding.caution { text(fill: rgb("#b34700"), weight: "bold", "! ") }
        marked(finding, finding.text)
      })
    }
    context block(
      width: 100%, fill: tint, stroke: (left: 2.5pt + ink), inset: (x: 11pt, y: 9pt),
      breakable: measure(body, width: 446pt).height > 260pt, body,
    )
  } else if item.kind == "table" {
    let body = {
      block(sticky: true, below: 0.6em, caption(item))
      for piece in item.parts { part(item, piece) }
      note(item)
    }
    // A short table stays on one page.
    context block(above: 1.6em, below: 1.6em, breakable: measure(body, width: 468pt).height > 360pt, body)
  } else if item.kind == "figure" {
    block(above: 1.6em, below: 1.6em, breakable: false, {
      let frame = if item.at("marked", default: false) { 3pt + yellow }
      block(stroke: frame, outset: 3pt, below: 0.6em, image(item.file, width: item.inches * 1in, alt: item.alt))
      caption(item)
      note(item)
    })
  } else if item.kind == "withheld" {
    block(breakable: false, above: 1.4em, below: 1.4em, {
      caption(item)
      block(width: 100%, above: 0.6em, fill: luma(238), inset: 9pt, text(size: 10pt, emph(item.text)))
    })
  } else if item.kind == "code" {
    block(width: 100%, fill: if item.at("marked", default: false) { yellow } else { luma(246) }, inset: 7pt, raw(item.text, block: true))
  } else if item.kind == "prose" {
    let rule = line(length: 100%, stroke: 0.4pt)
    show table.cell.where(y: 0): strong
    set table(fill: (x, y) => if y == 0 { tint })
    eval(item.markup, mode: "markup", scope: (horizontalrule: rule, divider: () => rule))
    parbreak()
  }
}

#if data.cover {
  v(24%)
  line(length: 100%, stroke: 2.5pt + ink)
  v(4mm)
  text(font: sans, size: 23pt, weight: "bold", fill: ink, data.title)
  parbreak()
  text(size: 14pt, data.subtitle)
  v(16mm)
  grid(columns: 2, gutter: 11pt, ..data.details.map(((name, value)) => (strong(name), value)).flatten())
  v(1fr)
  text(size: 9.5pt, fill: luma(70), data.disclaimer)
  pagebreak()
  outline(title: data.contents, depth: 1)
} else {
  text(font: sans, size: 19pt, weight: "bold", fill: ink, data.title)
  line(length: 100%, stroke: 1.5pt + ink)
}

#for chapter in data.chapters {
  if chapter.new_page { pagebreak(weak: true) }
  if chapter.title != "" { heading(level: 1, chapter.title) }
  for item in chapter.blocks { show-block(item) }
}
