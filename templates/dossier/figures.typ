// Each figure on a page of its own size, to be saved as PNG.
#set page(width: auto, height: auto, margin: 0pt, fill: white)
#for file in json("data.json") { page(image(file, width: 6.5in)) }
