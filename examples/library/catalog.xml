<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented lending library for woodland crafts. -->
<catalog>
  <book id="b1" lang="en">
    <title>Hazel on a Seven-Year Round</title>
    <author>Ines Marlowe</author>
    <year>2019</year>
    <price>24.50</price>
    <subject>coppicing</subject>
  </book>
  <book id="b2" lang="en">
    <title>Stools, Standards &amp; Stores</title>
    <author>Ines Marlowe</author>
    <author>Tomasz Wierzba</author>
    <year>2021</year>
    <price>31.00</price>
    <subject>coppicing</subject>
    <subject>ecology</subject>
  </book>
  <book id="b3" lang="de">
    <title>Körbe aus Weide</title>
    <author>Jördis Anger</author>
    <year>2022</year>
    <price>18.90</price>
    <subject>basketry</subject>
  </book>
  <book id="b4" lang="ja">
    <title>里山の炭焼き</title>
    <author>森川 楓</author>
    <year>2016</year>
    <subject>charcoal</subject>
  </book>
</catalog>
