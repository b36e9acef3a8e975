signature
  café, lait, sucre

conditionals
menu{
  (lait | café),
  (!lait; sucre | café, sucre)
}
